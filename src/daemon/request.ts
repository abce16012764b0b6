import type { JSONRPCID } from "json-rpc-2.0";
import type { Caller } from "../core/context/operation-context.ts";
import { findRoot, requireRoot } from "../core/repository/repository.ts";
import { checkTrusted } from "../core/repository/trust.ts";
import type { Progress } from "../core/task.ts";
import type { Daemon } from "./daemon.ts";
import type { Peer } from "./session.ts";
import type { LiveWorktree } from "./worktrees/live-worktree.ts";

/** One call, as the main thread sees it. */
export interface Request {
  /** Undefined for a notification, and for a call that no client sent. */
  readonly id?: JSONRPCID;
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

/** A call that a command line makes from inside the daemon. */
export interface InnerCall extends Pick<Request, "caller" | "signal" | "warnings" | "progress" | "output"> {
  readonly method: string;
  readonly params: object;
  /** Called before a method that changes anything starts. */
  onWrite(): void;
}

type Asker = Pick<Request, "daemon" | "caller">;

/** For work that the daemon takes up by itself, where no client hears of progress or sends bytes. */
export function requestOfDaemon(daemon: Daemon, caller: Caller, signal: AbortSignal): Request {
  const peer: Peer = {
    congested: false,
    drained: async () => {},
    notify() {},
    own: (_, dispose) => dispose(),
    release: () => false,
    call: () => Promise.reject(new Error("The daemon's own work runs no command line.")),
  };
  return { daemon, peer, caller, signal, warnings: [], progress() {}, output: async () => {}, input: async () => null };
}

export function requireWorktree(request: Asker): LiveWorktree {
  return openTrusted(request, requireRoot(request.caller.cwd));
}

export function findWorktree(request: Asker): LiveWorktree | null {
  const root = findRoot(request.caller.cwd);
  return root === null ? null : openTrusted(request, root);
}

function openTrusted({ daemon, caller }: Asker, root: string): LiveWorktree {
  checkTrusted(root, caller.configDir);
  return daemon.worktrees.open(root);
}
