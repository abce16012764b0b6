import { randomUUID } from "node:crypto";
import { closeSync, openSync, utimes } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { threadId } from "node:worker_threads";
import { MuseError } from "../errors.ts";
import { listIfPresent, makeFolders, removeIfPresent, statIfPresent } from "./files.ts";
import { LIVENESS_SOCKET_NAME, probeLivenessSocket, startLivenessSocket } from "./liveness-socket.ts";
import { isRunning, ownIdentity, type ProcessIdentity } from "./process-identity.ts";

const HEARTBEAT_MS = 5000;
/** A holder on another machine cannot be probed, so it counts as dead once its heartbeat is this old. */
const FOREIGN_EXPIRY_MS = 60_000;
const TIMEOUT_MS = 120_000;

export interface Lock {
  release(): void;
}

export interface Claim extends ProcessIdentity {
  readonly path: string;
  readonly thread: string;
  readonly id: string;
}

/**
 * A lock across processes that a crash cannot leave stuck. Each contender adds a claim named after itself to the
 * folder, and holds the lock if it then sees no other live claim. No name is used twice, so clearing a dead claim
 * cannot remove a live one, which is the race in a lock made of one file. `local` says that no other machine can
 * reach the folder.
 */
export async function tryLock(folder: string, umask: number, local = false): Promise<Lock | null> {
  const { host, pid, started } = ownIdentity();
  const id = randomUUID();
  const claim = join(folder, `${host}.${pid}.${started}.${threadId}.${id}`);
  makeFolders(folder, umask);
  // The socket is opened before the claim is added and closed after it is removed, so a live claim never looks dead.
  const stopLivenessSocket = startLivenessSocket(folder, id);
  const heartbeat = setInterval(() => utimes(claim, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
  let released = false;
  const release = () => {
    if (released) return;
    released = true;
    clearInterval(heartbeat);
    try {
      removeIfPresent(claim);
    } finally {
      stopLivenessSocket();
    }
  };
  let alone = false;
  try {
    closeSync(openSync(claim, "wx"));
    alone = (await liveClaims(folder, local)).every(({ path }) => path === claim);
  } finally {
    if (!alone) release();
  }
  return alone ? { release } : null;
}

export async function withLock<T>(
  folder: string,
  options: { readonly umask: number; readonly signal?: AbortSignal },
  work: () => T | Promise<T>,
): Promise<T> {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    const lock = await tryLock(folder, options.umask);
    if (lock !== null) {
      try {
        return await work();
      } finally {
        lock.release();
      }
    }
    if (Date.now() > deadline) throw busy(folder);
    // Contenders that saw each other both back off. The random delay keeps them from meeting again.
    await delay(2 + Math.random() * 20, undefined, { signal: options.signal });
  }
}

function claimsIn(folder: string, names = listIfPresent(folder).map(({ name }) => name)): Claim[] {
  return names.flatMap((name) => {
    const [, host, pid, started, thread, id] = /^([0-9a-f]+)\.([1-9]\d{0,8})\.(\d+)\.(\d+)\.(.+)$/.exec(name) ?? [];
    if (host === undefined || started === undefined || thread === undefined || id === undefined) return [];
    return { host, pid: Number(pid), started, thread, id, path: join(folder, name) };
  });
}

const ageOf = (path: string) => Date.now() - (statIfPresent(path)?.mtimeMs ?? 0);

/**
 * Whether the claim's pid can be checked from here. Only Linux has pid namespaces, so elsewhere any local process can,
 * even if the host was renamed.
 */
const isProbeable = ({ host }: Claim, local: boolean) =>
  host === ownIdentity().host || (local && process.platform !== "linux");

/** Whether someone may hold the lock. Quick, and errs towards yes. */
export function seemsLocked(folder: string): boolean {
  return claimsIn(folder).some((claim) =>
    isProbeable(claim, false) ? isRunning(claim) : ageOf(claim.path) < FOREIGN_EXPIRY_MS,
  );
}

/** The claims of live processes. Claims of dead ones are removed, along with their sockets. */
export async function liveClaims(folder: string, local = false): Promise<Claim[]> {
  const names = listIfPresent(folder).map(({ name }) => name);
  const live = [];
  const dead = new Set<string>();
  for (const claim of claimsIn(folder, names)) {
    const isLive = isProbeable(claim, local)
      ? isRunning(claim)
      : ((await probeLivenessSocket(folder, claim.id)) ?? ageOf(claim.path) < FOREIGN_EXPIRY_MS);
    if (isLive) live.push(claim);
    else {
      removeIfPresent(claim.path);
      dead.add(claim.id);
    }
  }
  for (const name of names) {
    const id = LIVENESS_SOCKET_NAME.exec(name)?.[1];
    if (id === undefined || live.some((claim) => claim.id === id)) continue;
    // A recent socket without a claim belongs to a contender that is about to add its claim.
    if (dead.has(id) || ageOf(join(folder, name)) > FOREIGN_EXPIRY_MS) removeIfPresent(join(folder, name));
  }
  return live;
}

/** Removes the claims of a thread that this process has ended. Some systems cannot detect that a thread is gone. */
export function releaseClaimsOfThread(folder: string, ended: number): void {
  for (const { path, pid, host, thread } of claimsIn(folder)) {
    if (host === ownIdentity().host && pid === process.pid && thread === String(ended)) removeIfPresent(path);
  }
}

function busy(folder: string): MuseError {
  const pids = claimsIn(folder).map(({ pid }) => pid);
  return new MuseError({
    code: "locked",
    message: `Process ${pids.join(", ")} has held the lock ${folder} for two minutes.`,
    hints: ["Wait for it to finish, or stop it; the lock then clears itself."],
    exitCode: 3,
  });
}
