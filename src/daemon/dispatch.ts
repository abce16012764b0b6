import { join } from "node:path";
import type * as z from "zod";
import type { Caller } from "../core/context/operation-context.ts";
import { describeIssue } from "../core/disk/documents.ts";
import { PROCESS_UMASK } from "../core/disk/files.ts";
import { factsOf, MuseError, refusal } from "../core/errors.ts";
import { type CommonParams, commonSchema, type Method, paramsSchema } from "../rpc/method.ts";
import { allMethods } from "../rpc/methods/index.ts";
import { isNewer } from "../rpc/protocol.ts";
import { needsClient } from "./command-line/needs-client.ts";
import { type Confinement, confine } from "./confinement.ts";
import type { Daemon } from "./daemon.ts";
import { handlerIn } from "./handlers/handler.ts";
import { checkSuitable } from "./inheritance.ts";
import { MAIN_THREAD_HANDLERS } from "./main-thread/index.ts";
import { findWorktree, type Request } from "./request.ts";
import type { Channel } from "./session.ts";
import { runJob } from "./workers/run-job.ts";
import type { LiveWorktree } from "./worktrees/live-worktree.ts";

interface Route {
  readonly name: string;
  readonly area: string;
  readonly method: Method;
  schema?: z.ZodType<CommonParams>;
}

const ROUTES = new Map<string, Route>(allMethods().map((route) => [route.name, route]));

export interface ValidCall {
  readonly route: Route;
  readonly params: object;
  readonly common: CommonParams;
  /** Has a worker give its result as `encodeResult` does. */
  readonly encoded?: boolean;
}

/** Checks a call against its declaration. Nothing has happened yet when this throws, so a client may safely resend. */
export function validate(daemon: Daemon, name: string, raw: unknown): ValidCall {
  const common = parse(commonSchema, name, raw);
  // First, since a client in a sandbox must not replace the daemon, however new its build.
  if (daemon.settings.socket !== null && !name.startsWith("daemon.")) checkSuitable(common, daemon.standing);
  // Before the name is looked up, since a newer client may ask for a method that this daemon lacks.
  if (common.context?.build !== undefined && !name.startsWith("daemon.") && isNewer(common.context.build, MUSE_BUILD)) {
    throw new MuseError({
      code: "daemon-outdated",
      message: "The daemon is older than this client.",
      hints: ["Run `muse daemon restart`."],
      exitCode: 3,
    });
  }
  // Another build may have other commands, flags and wording.
  if (name === "cli.run" && common.context?.build !== undefined && isNewer(MUSE_BUILD, common.context.build)) {
    throw needsClient("The daemon is of another build.");
  }
  if (daemon.stopping && name !== "daemon.stop") {
    throw new MuseError({
      code: "daemon-stopping",
      message: "The daemon is stopping.",
      hints: ["Connect again."],
      exitCode: 3,
    });
  }
  return checkParams(name, raw);
}

/** The part of `validate` that also holds for the calls of a command line, whose client has been accepted already. */
export function checkParams(name: string, raw: unknown): ValidCall {
  const route = ROUTES.get(name);
  if (route === undefined)
    throw refusal("method-not-found", `There is no method ${name}.`, "`rpc.discover` lists them.");
  route.schema ??= paramsSchema(route.method);
  const params = parse(route.schema, name, raw);
  return { route, params, common: params };
}

function parse<Output>(schema: z.ZodType<Output>, name: string, raw: unknown): Output {
  // An empty list is no params, whether they go by name or by position.
  const result = schema.safeParse(Array.isArray(raw) && raw.length === 0 ? {} : (raw ?? {}));
  if (result.success) return result.data;
  throw refusal(
    "invalid-params",
    `Bad params for ${name}: ${describeIssue(result.error)}.`,
    "`rpc.discover` describes them.",
  );
}

/** Refuses a call that this client may not make, and says who it is to run as. */
export function admit(daemon: Daemon, channel: Channel, { route, params, common }: ValidCall): Caller {
  const { name, method } = route;
  const caller = callerOf(daemon, common);
  const confinement = channel.confinement ?? askedConfinement(common, caller);
  const { transport } = confinement ?? channel;
  if (!method.transports.includes(transport)) {
    throw refusal(
      "method-not-allowed",
      `${name} is not offered over ${transport}.`,
      "Call it over the daemon's socket.",
    );
  }
  return confinement === null ? caller : confine(confinement, name, method, params, caller);
}

/** It comes with each call, and so still holds after a bridge has reconnected. */
function askedConfinement({ context }: CommonParams, host: Caller): Confinement | null {
  const asked = context?.confine;
  return asked ? { transport: "mcp", roots: asked.repositories, readOnly: asked.read_only === true, host } : null;
}

/** A call that says nothing of its caller gets the home folder and login name of the daemon's user, and no other variable. */
export function callerOf({ settings }: Daemon, { cwd = "/", context }: CommonParams): Caller {
  const env: Caller["env"] = { LOGNAME: settings.login, ...context?.env };
  const home = env.HOME || settings.home;
  const configDir =
    env.HOME || env.XDG_CONFIG_HOME ? join(env.XDG_CONFIG_HOME || join(home, ".config"), "muse") : settings.configDir;
  return { cwd, env, umask: context?.umask ?? PROCESS_UMASK, home, configDir, interactive: context?.interactive };
}

/** Runs a call where it belongs: on the main thread, or on a worker, behind the worktree's earlier writes. */
export async function dispatch({ route, params, encoded }: ValidCall, request: Request): Promise<unknown> {
  const { name, area, method } = route;
  const { daemon, caller } = request;
  const onMainThread = Object.entries(MAIN_THREAD_HANDLERS).find(([key]) => key === area)?.[1];
  if (onMainThread !== undefined) return handlerIn<Request>(onMainThread, name)(params, request);

  const worktree = worktreeIfAny(request);
  const root = worktree?.repo.root ?? null;
  const run = async () => {
    await worktree?.settleJournal();
    request.warnings.push(...(worktree?.notices.splice(0) ?? []));
    return daemon.pool.command(root, (thread) =>
      runJob(thread, { area, method: name, params, caller, encoded }, request, worktree),
    );
  };
  if (worktree === null) return run();
  if (method.access === "read") {
    // A read takes no lock. One that a commit overtook runs again between writes, where none can.
    return run().catch((error) =>
      factsOf(error).code === "ref-moved" ? worktree.writes.run(run) : Promise.reject(error),
    );
  }
  const result = method.unqueued ? run() : worktree.writes.run(run);
  // The reply does not wait for the hot state to catch up; the next write does, so that it finds the same warm worker.
  const catchUp = () =>
    worktree.writes.run(() => worktree.catchUpAfterWrite()).then(() => daemon.worktrees.wake(worktree.repo.root));
  void result.then(catchUp, catchUp);
  return result;
}

/** A handler that needs the worktree opens it itself, and reports why it cannot. Others, such as `trust`, must still run. */
function worktreeIfAny(request: Request): LiveWorktree | null {
  try {
    return findWorktree(request);
  } catch {
    return null;
  }
}
