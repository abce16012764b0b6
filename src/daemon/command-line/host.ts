import type { Host } from "../../cli/host.ts";
import { TimeZone } from "../../cli/time-zone.ts";
import type { Invocation } from "./procedures.ts";

/** Null for a time zone that only the caller's own process can follow. */
export function hostFor({ cwd, env, terminal, zone: name }: Invocation, io: Pick<Host, "call" | "write">): Host | null {
  const zone = name === null ? TimeZone.OF_PROCESS : TimeZone.named(name);
  return zone && { ...io, env, terminal, zone, local: null, currentFolder: () => cwd, checkArguments: () => [] };
}
