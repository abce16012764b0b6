import { join } from "node:path";
import type { JSONRPCID } from "json-rpc-2.0";
import type { Caller } from "../../core/context/operation-context.ts";
import { PROCESS_UMASK } from "../../core/disk/files.ts";
import { findRoot, requireRoot } from "../../core/repository/repository.ts";
import { checkTrusted } from "../../core/repository/trust.ts";
import type { Progress } from "../../core/task.ts";
import type { CommonParams } from "../../rpc/method.ts";
import type { Peer } from "../connection.ts";
import type { Daemon } from "../daemon.ts";
import type { LiveWorktree } from "../hot-state/live-worktree.ts";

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

type Requester = Pick<Request, "daemon" | "caller">;

/** A request for work that the daemon starts by itself. No client receives its progress or sends it bytes. */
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

export function requireWorktree(request: Requester): LiveWorktree {
  return openTrusted(request, requireRoot(request.caller.cwd));
}

export function findWorktree(request: Requester): LiveWorktree | null {
  const root = findRoot(request.caller.cwd);
  return root === null ? null : openTrusted(request, root);
}

function openTrusted({ daemon, caller }: Requester, root: string): LiveWorktree {
  checkTrusted(root, caller.configDir);
  return daemon.worktrees.open(root);
}

/**
 * Builds the caller from a call's context. Without a context, it has the home folder and login name of the daemon's
 * user, and no other variable.
 */
export function callerOf({ settings }: Daemon, { cwd = "/", context }: CommonParams): Caller {
  const env: Caller["env"] = { LOGNAME: settings.login, ...context?.env };
  const home = env.HOME || settings.home;
  const configDir =
    env.HOME || env.XDG_CONFIG_HOME ? join(env.XDG_CONFIG_HOME || join(home, ".config"), "muse") : settings.configDir;
  return { cwd, env, umask: context?.umask ?? PROCESS_UMASK, home, configDir, interactive: context?.interactive };
}
