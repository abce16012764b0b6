import { createHash } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { systemCode } from "../errors.ts";

/** Names one thread of one run of a process. A pid alone would not, since pids are reused. */
export interface ProcessIdentity {
  /** Pids mean something only within one host and pid namespace. */
  readonly host: string;
  readonly pid: number;
  /** Start time in clock ticks since boot, or "0" where the system does not tell. */
  readonly started: string;
}

let own: ProcessIdentity | undefined;

export function ownIdentity(): ProcessIdentity {
  // A sandbox may show the /proc of another pid namespace, whose numbers are not ours.
  const thread = () => (readProc("self")?.pid === process.pid ? readProc("thread-self") : null);
  own ??= { host: hostKey(), ...(thread() ?? { pid: process.pid, started: "0" }) };
  return own;
}

/** Meaningful only for an identity from this host. */
export function isRunning({ pid, started }: ProcessIdentity): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    // Another user's process may be hidden in /proc, so its start time cannot be checked. Assume that it is the same
    // process.
    return systemCode(error) === "EPERM";
  }
  return started === "0" || readProc(String(pid))?.started === started;
}

function readProc(name: string): { pid: number; started: string } | null {
  try {
    const stat = readFileSync(`/proc/${name}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? null : { pid: Number.parseInt(stat, 10), started: fields[19] ?? "0" };
  } catch {
    return null;
  }
}

function hostKey(): string {
  let namespace = "";
  try {
    namespace = readlinkSync("/proc/self/ns/pid");
  } catch {
    // No namespaces here.
  }
  return createHash("sha256").update(`${hostname()}${namespace}`).digest("hex").slice(0, 12);
}
