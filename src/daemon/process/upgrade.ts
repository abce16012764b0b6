import { spawn } from "node:child_process";
import { setTimeout as delay } from "node:timers/promises";
import { statIfPresent } from "../../core/disk/files.ts";
import type { Log } from "./log.ts";
import { answers } from "./socket-claim.ts";

const DAEMON_SCRIPT = `${import.meta.dirname}/daemon.cjs`;
/** An installer removes the old files well before the new ones and their dependencies are all there. */
const INSTALL_TIMEOUT_MS = 300_000;
const RETRY_MS = 1000;

/** Changes when Muse is upgraded or removed. */
export function installation(): string {
  const stats = statIfPresent(DAEMON_SCRIPT);
  return `${stats?.ino} ${stats?.birthtimeMs} ${stats?.mtimeMs}`;
}

/**
 * Starts the daemon of the new installation, as soon as it can run. Returns false if it never does, as when Muse was
 * removed.
 */
export async function startSuccessor(socket: string, log: Log): Promise<boolean> {
  let starting = false;
  let nextTry = 0;
  for (const deadline = Date.now() + INSTALL_TIMEOUT_MS; Date.now() < deadline; await delay(100)) {
    if (await answers(socket)) return true;
    if (statIfPresent(`${socket}.lock`) === undefined) break;
    if (starting || Date.now() < nextTry || statIfPresent(DAEMON_SCRIPT) === undefined) continue;
    starting = true;
    const failed = () => {
      starting = false;
      nextTry = Date.now() + RETRY_MS;
    };
    spawn(process.execPath, [...process.execArgv, DAEMON_SCRIPT, "detached"], { detached: true, stdio: "ignore" })
      .on("exit", failed)
      .on("error", failed)
      .unref();
  }
  log.warn("autosave has stopped, since no new daemon could be started; any command starts it again");
  return false;
}
