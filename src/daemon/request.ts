import { findRoot, requireRoot } from "../core/storage/repository.ts";
import { checkTrusted } from "../core/storage/trust.ts";
import type { Progress } from "../core/task.ts";
import type { Caller } from "../core/workspace.ts";
import type { Daemon } from "./daemon.ts";
import type { Peer } from "./session.ts";
import type { LiveWorktree } from "./worktrees/live-worktree.ts";

/** One call, as the main thread sees it. */
export interface Request {
  readonly daemon: Daemon;
  readonly peer: Peer;
  readonly caller: Caller;
  readonly signal: AbortSignal;
  /** Goes out with the result, or with the error. */
  readonly warnings: string[];
  progress(progress: Progress): void;
  output(bytes: Uint8Array): Promise<void>;
  input(): Promise<Uint8Array | null>;
}

export function requireWorktree(request: Request): LiveWorktree {
  return openTrusted(request, requireRoot(request.caller.cwd));
}

export function findWorktree(request: Request): LiveWorktree | null {
  const root = findRoot(request.caller.cwd);
  return root === null ? null : openTrusted(request, root);
}

function openTrusted({ daemon, caller }: Request, root: string): LiveWorktree {
  checkTrusted(root, caller.configDir);
  return daemon.worktrees.open(root);
}
