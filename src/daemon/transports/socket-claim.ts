import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { type Lock, liveClaims, tryLock } from "../../core/disk/lock.ts";
import { ownIdentity } from "../../core/disk/process-identity.ts";

const PATIENCE_MS = 20_000;

const lockFolder = (socket: string) => `${socket}.lock`;

/** The right to serve a socket, held for as long as it is served. Null if another daemon answers there. */
export async function claimSocket(socket: string): Promise<Lock | null> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await delay(10 + Math.random() * 40)) {
    const lock = tryLock(lockFolder(socket), 0o077);
    if (await answers(socket)) {
      lock?.release();
      return null;
    }
    if (lock !== null) return lock;
  }
  throw new Error(`Another daemon holds ${lockFolder(socket)} but does not listen.`);
}

function answers(socket: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = connect(socket, () => {
      probe.destroy();
      resolve(true);
    }).on("error", (error) => resolve("code" in error && error.code === "EAGAIN"));
  });
}

/** Kills a daemon that does not answer. A claim counts only while its process has the start time that it names. */
export async function killDaemon(socket: string): Promise<void> {
  const holders = () => liveClaims(lockFolder(socket)).filter(({ host }) => host === ownIdentity().host);
  for (const { pid, started } of holders()) {
    // Where there is no start time to check, the socket shows that the claim is not one left over from a crash.
    if (started !== "0" || (await answers(socket))) process.kill(pid, "SIGKILL");
  }
  while (await answers(socket)) {
    if (holders().length === 0) return;
    await delay(10);
  }
}
