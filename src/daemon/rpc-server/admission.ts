import type * as z from "zod";
import type { Caller } from "../../core/context/operation-context.ts";
import { describeIssue } from "../../core/disk/documents.ts";
import { MuseError, refusal } from "../../core/errors.ts";
import { type CommonParams, commonSchema, type Method, paramsSchema } from "../../rpc/method.ts";
import { allMethods } from "../../rpc/methods/index.ts";
import { isNewer } from "../../rpc/protocol.ts";
import { needsClient } from "../command-line/needs-client.ts";
import { type Confinement, confine } from "../confinement.ts";
import type { Channel } from "../connection.ts";
import type { Daemon } from "../daemon.ts";
import { checkSuitable } from "../process/inheritance.ts";
import { callerOf } from "../requests/request.ts";

export interface Route {
  readonly name: string;
  readonly area: string;
  readonly method: Method;
  schema?: z.ZodType<CommonParams>;
}

export const ROUTES = new Map<string, Route>(allMethods().map((route) => [route.name, route]));

export interface ValidCall {
  readonly route: Route;
  readonly params: object;
  readonly common: CommonParams;
  /** Has a worker give its result as `encodeResult` does. */
  readonly encoded?: boolean;
}

/** Throws if this daemon must not serve this client. Nothing has happened yet, so the client may safely resend. */
export function checkClient(daemon: Daemon, name: string, raw: unknown): void {
  const common = parse(commonSchema, name, raw);
  // This check comes first, because a client in a sandbox must not replace the daemon, even if its build is newer.
  if (daemon.settings.socket !== null && !name.startsWith("daemon.")) checkSuitable(common, daemon.role);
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
}

export function noSuchMethod(name: string): MuseError {
  return refusal("method-not-found", `There is no method ${name}.`, "`rpc.discover` lists them.");
}

/** Checks a call's params against its method's declaration. */
export function checkParams(route: Route, raw: unknown): ValidCall {
  route.schema ??= paramsSchema(route.method);
  const params = parse(route.schema, route.name, raw);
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

/** Refuses a call that this client may not make. Otherwise returns the caller that it runs as. */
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

/**
 * The confinement that a bridge asks for. It comes with every call, so it still applies after the bridge has
 * reconnected.
 */
function askedConfinement({ context }: CommonParams, host: Caller): Confinement | null {
  const asked = context?.confine;
  return asked ? { transport: "mcp", roots: asked.repositories, readOnly: asked.read_only === true, host } : null;
}
