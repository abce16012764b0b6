import type { ErrorFacts } from "./errors.ts";

export interface Progress {
  readonly title: string;
  readonly done: number;
  readonly total: number;
}

/** The running request, as the engine sees it. */
export interface Task {
  /** For asynchronous waits. A synchronous loop never sees it fire, and calls `throwIfCancelled` instead. */
  readonly signal: AbortSignal;
  /** Throws once the caller has cancelled. */
  throwIfCancelled(): void;
  /** Reports progress, and also throws if the caller has cancelled. Cheap enough to call for every item. */
  progress(title: string, done: number, total: number): void;
  /** Tells the user something that does not stop the command. */
  warn(message: string): void;
  /** Fails the request with `error` if `work` takes longer, even when it never yields. */
  withDeadline<T>(milliseconds: number, error: ErrorFacts, work: () => T | Promise<T>): Promise<T>;
}
