import type { Host } from "../../cli/host.ts";
import { TimeZone } from "../../cli/time-zone.ts";
import { isPlainObject } from "../../common/plain-object.ts";
import { RpcError } from "../../rpc/protocol.ts";
import type { Invocation, Outcome } from "../threads/command-procedures.ts";

/** Null for a time zone that only the caller's own process can follow. */
export function hostFor({ cwd, env, terminal, zone: name }: Invocation, io: Pick<Host, "call" | "write">): Host | null {
  const zone = name === null ? TimeZone.OF_PROCESS : TimeZone.named(name);
  return zone && { ...io, env, terminal, zone, local: null, currentFolder: () => cwd, checkArguments: () => [] };
}

/** As on the wire, where warnings come with the error, or with a result that is an object. */
export function resultOf(outcome: Outcome): unknown {
  const warned = outcome.warnings.length > 0 && { warnings: outcome.warnings };
  if ("error" in outcome) throw new RpcError({ ...outcome.error, data: { ...outcome.error.data, ...warned } });
  return warned && isPlainObject(outcome.result) ? { ...outcome.result, ...warned } : outcome.result;
}
