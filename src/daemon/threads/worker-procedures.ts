import type { Caller } from "../../core/context/operation-context.ts";
import type { ErrorFacts } from "../../core/errors.ts";
import type { HeadUpdate } from "../../core/stat-index/stat-index.ts";
import type { FolderStats } from "../../core/stat-index/stat-prefetch.ts";
import type { FileHash, Omissions, Rescan, WorktreeChanges } from "../../core/stat-index/view.ts";
import type { Progress } from "../../core/task.ts";

export interface Job {
  readonly area: string;
  readonly method: string;
  /** Validated already. */
  readonly params: object;
  readonly caller: Caller;
  /** Asks for the result as `encodeResult` gives it. */
  readonly encoded?: boolean;
  /** Set to 1 on cancellation. Shared memory reaches a thread that is too busy to take a message. */
  readonly cancelFlag: Int32Array;
}

/** What the main thread asks of a worker. */
export interface WorkerProcedures {
  run(job: Job): Promise<unknown>;
  cancel(): void;
  hashFiles(root: string, paths: readonly string[], flush?: boolean): FileHash[];
  statFolders(root: string, folders: readonly string[]): Map<string, FolderStats>;
  headUpdate(root: string, fromSnapshot: string | null, commitId: string): HeadUpdate;
  aheadBehind(root: string, local: string, upstream: string): { ahead: number; behind: number };
  /** The caller holds the repository lock. */
  recover(root: string): Promise<string[]>;
  heapBytes(): number;
  /** Collects garbage now. V8 lets it grow to several times the live heap, which adds up over many threads. */
  trimMemory(): void;
}

/** What a running job asks of the main thread. */
export interface HostProcedures {
  changes(root: string, rescan?: Rescan): Promise<WorktreeChanges>;
  omissions(root: string): Omissions;
  recordHashes(root: string, hashes: readonly FileHash[]): void;
  progress(progress: Progress): void;
  warn(message: string): void;
  /** Null lifts the deadline. */
  deadline(limit: { milliseconds: number; error: ErrorFacts } | null): void;
  output(bytes: Uint8Array): Promise<void>;
  input(): Promise<Uint8Array | null>;
}
