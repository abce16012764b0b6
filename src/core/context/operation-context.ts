import { isAbsolute, relative, resolve } from "node:path";
import { realPathOfParent } from "../disk/files.ts";
import { refusal } from "../errors.ts";
import type { IgnoreDefaults } from "../ignore/defaults.ts";
import type { Domains } from "../plugin-api/domains.ts";
import { readConfig } from "../repository/config.ts";
import type { Repository } from "../repository/repository.ts";
import { readUserSettings } from "../repository/user-settings.ts";
import type { WorktreeView } from "../stat-index/view.ts";
import type { Task } from "../task.ts";

/** Who is making the request. The engine uses this instead of its own process's environment. */
export interface Caller {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string>>;
  readonly umask: number;
  readonly home: string;
  /** The folder of the user's own settings. */
  readonly configDir: string;
  /** Set for the holder of a WebSocket token or an agent, who may touch only certain repositories. */
  readonly confined?: boolean;
  /** Set where a person is at a terminal, and can be asked to look at a result before it is committed. */
  readonly interactive?: boolean;
}

/** All that an operation needs to work in one worktree. */
export interface OperationContext {
  readonly repo: Repository;
  readonly caller: Caller;
  readonly task: Task;
  readonly domains: Domains;
  readonly ignoreDefaults: IgnoreDefaults;
  readonly worktree: WorktreeView;
}

/** A fact about the user, from the repository's settings or else from their own. Empty if neither has it. */
export function userSetting(
  { repo, caller }: Pick<OperationContext, "repo" | "caller">,
  fact: "name" | "email",
): string {
  return readConfig(repo).user[fact] || readUserSettings(caller.configDir).get(`user.${fact}`) || "";
}

export function authorOf(ctx: Pick<OperationContext, "repo" | "caller">): string {
  const { env } = ctx.caller;
  return env.MUSE_AUTHOR || userSetting(ctx, "name") || env.USER || env.LOGNAME || "";
}

/** Turns a path as the user typed it into one relative to the root. The root itself is "". */
export function pathFromRoot({ repo, caller }: Pick<OperationContext, "repo" | "caller">, typed: string): string {
  const outside = (path: string) => path === ".." || path.startsWith("../") || isAbsolute(path);
  const absolute = resolve(caller.cwd, typed);
  const path = relative(repo.root, absolute);
  if (!outside(path)) return path;
  const real = relative(repo.root, realPathOfParent(absolute));
  if (!outside(real)) return real;
  throw refusal("outside-repository", `${typed} is outside the repository at ${repo.root}.`, "Name a path inside it.");
}

export type Requester = Pick<OperationContext, "caller" | "task">;
