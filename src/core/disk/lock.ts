import { randomUUID } from "node:crypto";
import { closeSync, openSync, utimes } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { threadId } from "node:worker_threads";
import { MuseError } from "../errors.ts";
import { listIfPresent, makeFolders, removeIfPresent, statIfPresent } from "./files.ts";
import { isRunning, ownIdentity, type ProcessIdentity } from "./process-identity.ts";

const HEARTBEAT_MS = 5000;
/** A holder on another host cannot be probed, so it counts as dead once its heartbeat is this old. */
const FOREIGN_EXPIRY_MS = 60_000;
const PATIENCE_MS = 120_000;

export interface Lock {
  release(): void;
}

/**
 * A lock across processes that a crash cannot leave stuck. Each contender adds a claim named after itself to the
 * folder, and holds the lock if it then sees no other live claim. No name is used twice, so clearing a dead claim
 * cannot remove a live one, which is the race in a lock made of one file.
 */
export function tryLock(folder: string, umask: number): Lock | null {
  const { host, pid, started } = ownIdentity();
  const claim = join(folder, `${host}.${pid}.${started}.${threadId}.${randomUUID()}`);
  makeFolders(folder, umask);
  closeSync(openSync(claim, "wx"));
  if (liveClaims(folder).some(({ path }) => path !== claim)) {
    removeIfPresent(claim);
    return null;
  }
  const heartbeat = setInterval(() => utimes(claim, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
  return {
    release() {
      clearInterval(heartbeat);
      removeIfPresent(claim);
    },
  };
}

export async function withLock<T>(
  folder: string,
  options: { readonly umask: number; readonly signal?: AbortSignal },
  work: () => T | Promise<T>,
): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const lock = tryLock(folder, options.umask);
    if (lock !== null) {
      try {
        return await work();
      } finally {
        lock.release();
      }
    }
    if (Date.now() > deadline) throw busy(folder);
    // Contenders that saw each other both step back; the jitter parts them.
    await delay(2 + Math.random() * 20, undefined, { signal: options.signal });
  }
}

/** Clears the claims of dead processes on the way. */
export function liveClaims(folder: string): (ProcessIdentity & { path: string })[] {
  return listIfPresent(folder).flatMap(({ name }) => {
    const [, host, pid, started] = /^([0-9a-f]+)\.([1-9]\d{0,8})\.(\d+)\./.exec(name) ?? [];
    if (host === undefined || started === undefined) return [];
    const claim = { host, pid: Number(pid), started, path: join(folder, name) };
    const live =
      host === ownIdentity().host
        ? isRunning(claim)
        : Date.now() - (statIfPresent(claim.path)?.mtimeMs ?? 0) < FOREIGN_EXPIRY_MS;
    if (!live) removeIfPresent(claim.path);
    return live ? [claim] : [];
  });
}

/** Where the system cannot tell that a thread has ended, the process that ended it has to. */
export function releaseClaimsOfThread(folder: string, thread: number): void {
  for (const { path, pid, host } of liveClaims(folder)) {
    const ours = host === ownIdentity().host && pid === process.pid;
    if (ours && path.split(".").at(-2) === String(thread)) removeIfPresent(path);
  }
}

function busy(folder: string): MuseError {
  const pids = liveClaims(folder).map(({ pid }) => pid);
  return new MuseError({
    code: "locked",
    message: `Process ${pids.join(", ")} has held the lock ${folder} for two minutes.`,
    hints: ["Wait for it to finish, or stop it; the lock then clears itself."],
    exitCode: 3,
  });
}
