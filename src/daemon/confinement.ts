import { realpathSync } from "node:fs";
import { relative, resolve } from "node:path";
import { isPlainObject } from "../common/plain-object.ts";
import type { Caller } from "../core/context/operation-context.ts";
import { statIfPresent } from "../core/disk/files.ts";
import { isReservedName, isWithin } from "../core/disk/paths.ts";
import { type MuseError, refusal } from "../core/errors.ts";
import { findRoot, isRepositoryRoot } from "../core/repository/repository.ts";
import type { Method, Transport } from "../rpc/method.ts";

/** The limits on a client that is not the user's own shell: the holder of a WebSocket token, or an agent. */
export interface Confinement {
  readonly transport: Transport;
  /** Real paths of worktrees. */
  readonly roots: readonly string[];
  readonly readOnly: boolean;
  /** The user who let the client in. Their folders and umask are used, whatever a call says. */
  readonly host: Caller;
}

/** The variables that a confined client may set. None of them names a path or holds a secret. */
const IDENTITY = /^(MUSE_(AUTHOR|AGENT_ID|MODEL_ID|TOOLCHAIN_ID|PROMPT_HASH)|USER|LOGNAME|TZ)$/;

/**
 * Params that hold prose, a search or a revision. Every other param is checked as a path, so forgetting one here can
 * only cause a refusal. A param that is a path in some methods, such as `track`, is listed together with the method in
 * which it is not.
 */
const NEVER_A_PATH = new Set([
  ...["cwd", "context", "progress_token"],
  ...["message", "text", "contents", "author", "reviewed_by", "note", "title", "body", "query_base64"],
  ...["grep", "search", "pattern", "expression", "match"],
  ...["section", "commit track", "log track", "emotion", "agent_id", "model_id", "toolchain_id", "prompt_hash"],
  ...["branch", "ref", "commit", "start", "upstream", "onto", "checkpoint", "since", "until"],
]);

export const isCheckedAsPath = (method: string, param: string) =>
  !NEVER_A_PATH.has(param) && !NEVER_A_PATH.has(`${method} ${param}`);

/** Refuses a call that reaches outside the confinement. Otherwise returns the caller that it runs as. */
export function confine(
  confinement: Confinement,
  name: string,
  method: Method,
  params: object,
  claimed: Caller,
): Caller {
  const { roots, readOnly, host } = confinement;
  if (readOnly && method.access !== "read") {
    throw refusal("read-only", `${name} can change the repository, and this client may only read.`);
  }
  const identity = Object.entries(claimed.env).filter(([variable]) => IDENTITY.test(variable));
  const caller = { ...host, confined: true, env: { ...host.env, ...Object.fromEntries(identity) } };
  if (method.global) return { ...caller, cwd: roots[0] ?? "/" };

  const cwd = realPathIfAny(claimed.cwd);
  const root = cwd !== null && roots.some((allowed) => isWithin(cwd, allowed)) ? findRoot(cwd) : null;
  if (cwd === null || root === null || !roots.includes(root) || !staysInside(root, cwd))
    throw outside(claimed.cwd, roots);
  const possiblePaths = Object.entries(params).flatMap(([key, value]) =>
    isCheckedAsPath(name, key) ? textsIn(value) : [],
  );
  for (const typed of possiblePaths) {
    // Some methods read a path relative to the root, and some accept a symbol or revision attached to it, so every
    // reading is checked.
    const places = [...new Set([typed, ...typed.split(/:+/)])].flatMap((part) => [
      resolve(cwd, part),
      ...[resolve(root, part)].filter((place) => isWithin(place, root)),
    ]);
    if (!places.every((place) => staysInside(root, place))) throw outside(typed, roots);
  }
  // Use the real path, so that changing a symlink afterwards cannot redirect the call.
  return { ...caller, cwd };
}

function textsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return Array.isArray(value) || isPlainObject(value) ? Object.values(value).flatMap(textsIn) : [];
}

/**
 * Whether a path is inside the working tree, without passing through a symlink, `.muse`, `.git` or another repository.
 */
function staysInside(root: string, place: string): boolean {
  if (!isWithin(place, root) || place.includes("\0")) return false;
  const names = relative(root, place).split("/").filter(Boolean);
  if (names.some(isReservedName)) return false;
  let reached = root;
  for (const name of names) {
    reached = `${reached}/${name}`;
    const stats = statIfPresent(reached);
    if (stats === undefined) break;
    if (stats.isSymbolicLink() || (stats.isDirectory() && isRepositoryRoot(reached))) return false;
  }
  return true;
}

/** Every failure looks the same, so that a client learns nothing of the folders that it may not see. */
function realPathIfAny(path: string): string | null {
  try {
    return realpathSync.native(path);
  } catch {
    return null;
  }
}

function outside(typed: string, roots: readonly string[]): MuseError {
  return refusal(
    "not-permitted",
    `${JSON.stringify(typed.slice(0, 200))} is not in a working tree that this client may use.`,
    `It may use ${roots.join(", ")}, but no link, nested repository or .muse folder there.`,
  );
}
