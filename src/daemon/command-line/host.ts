import type { Host } from "../../cli/host.ts";
import { TimeZone } from "../../cli/time-zone.ts";
import { isPlainObject } from "../../common/plain-object.ts";
import { RpcError } from "../../rpc/protocol.ts";
import type { Invocation, Outcome } from "../threads/command-procedures.ts";

/**
 * The `Host` for a command that runs in the daemon. Null if only the caller's own process can handle their time zone.
 */
export function hostFor({ cwd, env, terminal, zone: name }: Invocation, io: Pick<Host, "call" | "write">): Host | null {
  const zone = name === null ? TimeZone.OF_PROCESS : TimeZone.named(name);
  return zone && { ...io, env, terminal, zone, local: null, currentFolder: () => cwd, checkArguments: () => [] };
}

/**
 * Turns an outcome into what a client would get over the wire: warnings go into the error, or into a result that is an
 * object.
 */
export function resultOf(outcome: Outcome): unknown {
  const warned = outcome.warnings.length > 0 && { warnings: outcome.warnings };
  if ("error" in outcome) throw new RpcError({ ...outcome.error, data: { ...outcome.error.data, ...warned } });
  return warned && isPlainObject(outcome.result) ? { ...outcome.result, ...warned } : outcome.result;
}
