import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { type Lock, liveClaims, tryLock } from "../../core/disk/lock.ts";
import { isRunning, ownIdentity } from "../../core/disk/process-identity.ts";

const TIMEOUT_MS = 20_000;

const lockFolder = (socket: string) => `${socket}.lock`;

/** Takes the lock that allows this process to serve the socket. Returns null if another daemon answers there. */
export async function claimSocket(socket: string): Promise<Lock | null> {
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await delay(10 + Math.random() * 40)) {
    const lock = await tryLock(lockFolder(socket), 0o077, true);
    if (await answers(socket)) {
      lock?.release();
      return null;
    }
    if (lock !== null) return lock;
  }
  throw new Error(`Another daemon holds ${lockFolder(socket)} but does not listen.`);
}

export function answers(socket: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = connect(socket, () => {
      probe.destroy();
      resolve(true);
    }).on("error", (error) => resolve("code" in error && error.code === "EAGAIN"));
  });
}

/**
 * Kills a daemon that does not answer. A claim's pid is trusted only if that process has the start time that the claim
 * records.
 */
export async function killDaemon(socket: string): Promise<void> {
  const holders = async () => (await liveClaims(lockFolder(socket), true)).filter(isRunning);
  let killed = false;
  for (const { pid, started, host } of await holders()) {
    // If there is no start time to check, a socket that accepts connections shows that the claim was not left by a
    // crash.
    const sameNumbers = host === ownIdentity().host || process.platform !== "linux";
    if (started === "0" && !(sameNumbers && (await answers(socket)))) continue;
    process.kill(pid, "SIGKILL");
    killed = true;
  }
  while (await answers(socket)) {
    if (!killed) throw new Error("It runs in another pid namespace.");
    if ((await holders()).length === 0) return;
    await delay(10);
  }
}
