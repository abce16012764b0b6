import { realpathSync, statSync } from "node:fs";

const SYSTEM_ZONE = "/etc/localtime";

function systemZoneIdentity(): string {
  const stats = statSync(SYSTEM_ZONE, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.mtimeMs}`;
}

/** A process learns its time zone once, and the user may travel while the daemon lives. */
const atStart = { variable: process.env.TZ, system: systemZoneIdentity() };

/** The name of the caller's time zone, given their `TZ`. Null if it is this process's own, which is quicker to use. */
export function callerZone(variable: string | undefined): string | null {
  if (variable !== undefined) return variable === atStart.variable ? null : variable;
  if (atStart.variable === undefined && systemZoneIdentity() === atStart.system) return null;
  try {
    return realpathSync.native(SYSTEM_ZONE).replace(/.*\/zoneinfo[^/]*\//, "");
  } catch {
    return "UTC";
  }
}
