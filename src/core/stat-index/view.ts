import type { Kinds } from "../model/entry-kind.ts";
import type { Head } from "../repository/refs.ts";
import type { DirtyStatus } from "./stat-index.ts";

export interface WorktreeChanges {
  /** What the working tree was compared with. */
  readonly head: Head;
  readonly dirty: ReadonlyMap<string, DirtyStatus>;
  /** The kinds of the tracked files on disk. Null on a volume that stores no modes. */
  readonly kinds: Kinds | null;
}

export type FileHash = readonly [
  path: string,
  statFingerprint: number,
  id: string,
  racy: boolean,
  unescapedId?: string,
];

/** `small` scans the whole tree only where that is quick, to catch writes that raise no event. */
export type Rescan = "never" | "small" | "always";

export interface LeftOut {
  /** Ends in a slash for a folder that is ignored whole. */
  readonly path: string;
  readonly reason: string;
}

export interface Omissions {
  /** What a commit would leave out, though no rule of the user's says to. */
  readonly leftOut: readonly LeftOut[];
  /** Warnings about ignore rules that probably do not do what was meant. */
  readonly warnings: readonly string[];
}

/** The hot state of a worktree, as an operation on another thread sees it. */
export interface WorktreeView {
  /** Covers every write that finished before the call. */
  changes(rescan?: Rescan): Promise<WorktreeChanges>;
  /** As of the last call of `changes`, or later. */
  omissions(): Promise<Omissions>;
  /** Hands over hashes that the operation had to compute anyway. */
  recordHashes(hashes: readonly FileHash[]): void;
}
