import type { Progress } from "./protocol.ts";

export interface CallOptions {
  /** Asks the daemon to stop. A write that is past the point of no return still finishes, and resolves. */
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Takes the bytes of a method that streams. Nothing more is read until a promise that it returns resolves. */
  onOutput?(bytes: Buffer): unknown;
  /** The bytes for a method that reads them. */
  readonly input?: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}
