import { readFileSync, readlinkSync, statSync } from "node:fs";
import { getPriority } from "node:os";
import type { Context } from "./method.ts";

/** What a process passes on to its children and a child cannot drop. Only Linux shows namespaces and limits. */
export type ProcessTraits = NonNullable<Context["process"]>;

const LIMITS = /^Max (cpu time|file size|data size|address space|stack size|processes|open files) +(\d+|unlimited) /gm;

/** SCHED_BATCH and SCHED_IDLE, by their numbers in /proc. */
const BACKGROUND_POLICIES = ["3", "5"];

/** `launcher/traits.c` finds the same, and has to change with this. */
export function ownTraits(): ProcessTraits {
  const stat = readProc("stat");
  const status = readProc("status");
  const policy = stat.slice(stat.lastIndexOf(")") + 2).split(" ")[38] ?? "";
  return {
    namespaces: namespaceOf("self", "mnt") + namespaceOf("self", "net"),
    user_namespace: namespaceOf("self", "user"),
    groups: [process.getegid?.() ?? 0, ...(process.getgroups?.() ?? [])],
    allowances: {
      ...softLimits(),
      priority: BACKGROUND_POLICIES.includes(policy) ? 0 : 20 - Math.max(getPriority(), 0),
      "protection from the OOM killer": 1000 - Math.max(Number(readProc("oom_score_adj")), 0),
      processors: processorsIn(status),
      // Landlock and seccomp sandboxes set this flag, and it is the only visible sign of them.
      privileges: /^NoNewPrivs:\s*1/m.test(status) ? 0 : 1,
    },
  };
}

function softLimits(): Record<string, number> {
  const limits = [...readProc("limits").matchAll(LIMITS)];
  return Object.fromEntries(
    limits.map(([, name, soft]) => [name, soft === "unlimited" ? Number.MAX_SAFE_INTEGER : Number(soft)]),
  );
}

/** The number of bits in the affinity mask, which is written in hexadecimal. */
function processorsIn(status: string): number {
  const digits = /^Cpus_allowed:(.*)/m.exec(status)?.[1]?.match(/[\da-f]/g) ?? [];
  return digits.reduce((sum, digit) => sum + Number.parseInt(digit, 16).toString(2).replaceAll("0", "").length, 0);
}

function readProc(name: string): string {
  try {
    return readFileSync(`/proc/self/${name}`, "utf8");
  } catch {
    return "";
  }
}

/** Empty where the system has none, or does not show it. */
export function namespaceOf(pid: string, kind: "mnt" | "net" | "user"): string {
  try {
    return readlinkSync(`/proc/${pid}/ns/${kind}`);
  } catch {
    return "";
  }
}

/** Equal for two processes that see the same folder at this path. */
export function folderIdentity(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return "none";
  }
}
