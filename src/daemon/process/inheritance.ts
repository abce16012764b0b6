// A daemon inherits its limits, groups and descriptors from whichever client started it, and then serves all other
// clients. It drops what it can. If something it cannot drop would fail a client, it tells that client to replace it or
// to use a private daemon.
import { closeSync, readFileSync } from "node:fs";
import { listIfPresent } from "../../core/disk/files.ts";
import { MuseError } from "../../core/errors.ts";
import type { CommonParams } from "../../rpc/method.ts";
import { folderIdentity, namespaceOf, ownTraits, type ProcessTraits } from "../../rpc/process-traits.ts";

const O_CLOEXEC = 0o2000000;

/** Beyond these values, a higher limit makes no difference to a command. */
const ENOUGH: Readonly<Record<string, number>> = { "stack size": 8 << 20, processes: 4096, "open files": 65_536 };

/**
 * The daemon's own traits are cached this long. Reading them is a noticeable part of a command's time, and only
 * `renice` or `prlimit` changes them.
 */
const TRAITS_FRESH_MS = 1000;
let known: { traits: ProcessTraits; at: number } | undefined;

function recentTraits(): ProcessTraits {
  if (known === undefined || performance.now() - known.at > TRAITS_FRESH_MS)
    known = { traits: ownTraits(), at: performance.now() };
  return known.traits;
}

/** The limits that a service manager, or whoever runs the daemon in the foreground, may have lowered on purpose. */
const SUPERVISORS_CHOICE = ["priority", "protection from the OOM killer", "processors", "privileges"];

/**
 * Closes the locks and pipes inherited from the script that started the daemon. Node opens all its own descriptors
 * close-on-exec, so any other one was inherited. On macOS, Node passes none on in the first place.
 */
export function closeInheritedDescriptors(): void {
  for (const { name } of listIfPresent("/proc/self/fdinfo").filter((entry) => Number(entry.name) > 2)) {
    try {
      const flags = /^flags:\s*([0-7]+)/m.exec(readFileSync(`/proc/self/fdinfo/${name}`, "latin1"))?.[1];
      if (flags !== undefined && (Number.parseInt(flags, 8) & O_CLOEXEC) === 0) closeSync(Number(name));
    } catch {
      // It was the descriptor of the listing itself.
    }
  }
}

export interface DaemonRole {
  /** Whether it runs in the foreground. */
  readonly supervised: boolean;
  /** Whether stopping it would cut off something that cannot reconnect, such as a page. */
  readonly irreplaceable: boolean;
}

/**
 * Throws if this daemon would behave differently from the client's own process, because of its namespaces, groups or
 * limits.
 */
export function checkSuitable({ cwd, context }: CommonParams, { supervised, irreplaceable }: DaemonRole): void {
  const client = context?.process;
  const own = client && recentTraits();
  const replaceable = (cause: string) => (irreplaceable ? elsewhere(cause) : unsuitable(cause));
  if (client && own && client.namespaces !== own.namespaces) {
    const cause = "it runs in another sandbox or container";
    throw !supervised && hasOutlivedItsSandbox(own) ? replaceable(cause) : elsewhere(cause);
  }
  if (cwd !== undefined && context?.folder !== undefined && context.folder !== folderIdentity(cwd)) {
    throw elsewhere(`it sees another folder at ${cwd}`);
  }
  const lacking = client && own && shortfall(own, client, supervised);
  if (lacking) throw replaceable(lacking);
}

function shortfall(own: ProcessTraits, client: ProcessTraits, supervised: boolean): string | undefined {
  // Each user namespace numbers the groups in its own way.
  if (own.user_namespace === client.user_namespace && groupsOf(own) !== groupsOf(client)) {
    return "it was started with other groups";
  }
  const lower = Object.entries(own.allowances).find(
    ([name, value]) =>
      value < Math.min(client.allowances[name] ?? 0, ENOUGH[name] ?? Number.MAX_SAFE_INTEGER) &&
      !(supervised && SUPERVISORS_CHOICE.includes(name)),
  );
  return lower && `it was started with a lower limit on ${lower[0]}`;
}

/** The effective group comes first. Systems differ in whether the list holds it again, and in its order. */
function groupsOf({ groups }: ProcessTraits): string {
  return `${groups[0]} ${[...new Set(groups)].sort()}`;
}

/**
 * Whether no other process is left in the daemon's namespaces. Normally a client in other namespaces must not evict the
 * daemon, but such a daemon serves nobody.
 */
function hasOutlivedItsSandbox({ namespaces }: ProcessTraits): boolean {
  const others = listIfPresent("/proc").filter(({ name }) => /^\d+$/.test(name) && Number(name) !== process.pid);
  return (
    others.length > 0 && !others.some(({ name }) => namespaceOf(name, "mnt") + namespaceOf(name, "net") === namespaces)
  );
}

const refuse = (code: string, hint: string) => (cause: string) =>
  new MuseError({ code, message: `The daemon cannot serve this process: ${cause}.`, hints: [hint], exitCode: 3 });

const unsuitable = refuse("daemon-unsuitable", "Run `muse daemon restart`.");
const elsewhere = refuse("daemon-elsewhere", "Work without it: MUSE_NO_DAEMON=1.");
