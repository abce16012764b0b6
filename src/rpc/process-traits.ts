import { readFileSync, readlinkSync, statSync } from "node:fs";
import { availableParallelism, getPriority } from "node:os";
import type { Context } from "./method.ts";

/** What a process passes on to its children, and a child cannot shed. Only Linux shows namespaces and limits. */
export type ProcessTraits = NonNullable<Context["process"]>;

const UNLIMITED = Number.MAX_SAFE_INTEGER;

/** The limits that can fail a command, each with the value past which more makes no difference. */
const LIMITS = new Map([
  ["cpu time", UNLIMITED],
  ["file size", UNLIMITED],
  ["data size", UNLIMITED],
  ["address space", UNLIMITED],
  ["stack size", 8 << 20],
  ["processes", 4096],
  ["open files", 65_536],
]);

/** SCHED_BATCH and SCHED_IDLE, by their numbers in /proc. */
const BACKGROUND_POLICIES = ["3", "5"];

export function ownTraits(): ProcessTraits {
  const stat = readProc("stat");
  const policy = stat.slice(stat.lastIndexOf(")") + 2).split(" ")[38] ?? "";
  return {
    namespaces: namespaceOf("self", "mnt") + namespaceOf("self", "net"),
    user_namespace: namespaceOf("self", "user"),
    groups: [process.getegid?.() ?? 0, ...new Set(process.getgroups?.().sort())],
    allowances: {
      ...softLimits(),
      priority: BACKGROUND_POLICIES.includes(policy) ? 0 : 20 - Math.max(getPriority(), 0),
      "protection from the OOM killer": 1000 - Math.max(Number(readProc("oom_score_adj")), 0),
      processors: availableParallelism(),
      // Landlock and seccomp sandboxes need this flag, which is all that shows of them.
      privileges: /^NoNewPrivs:\s*1/m.test(readProc("status")) ? 0 : 1,
    },
  };
}

function softLimits(): Record<string, number> {
  const limits: Record<string, number> = {};
  for (const [, name = "", soft] of readProc("limits").matchAll(/^Max (.+?) +(\d+|unlimited) /gm)) {
    const enough = LIMITS.get(name);
    if (enough !== undefined) limits[name] = soft === "unlimited" ? enough : Math.min(Number(soft), enough);
  }
  return limits;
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
