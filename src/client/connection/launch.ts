import { type StdioOptions, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { type Environment, prepareSocketFolder } from "../../rpc/locations.ts";
import { RpcError } from "../../rpc/protocol.ts";
import { dial } from "./dial.ts";

export const DAEMON_SCRIPT = `${import.meta.dirname}/daemon.cjs`;

/**
 * A small young heap keeps garbage collection pauses short, and no prompt is answered during one. Workers set their own
 * size.
 */
const SHORT_PAUSES = "--max-semi-space-size=2";
const START_PATIENCE_MS = 30_000;
const PATH_VARIABLES = ["HOME", "XDG_RUNTIME_DIR", "XDG_STATE_HOME", "XDG_CONFIG_HOME", "MUSE_SOCKET"];

/**
 * Starts the daemon in `/`, in a new session and with almost no environment, so that it inherits nothing from its first
 * client.
 */
export function spawnDaemon(mode: "detached" | "private" | "kill", env: Environment, stdio: StdioOptions) {
  const paths = PATH_VARIABLES.flatMap((name) => (env[name] ? [[name, resolve(env[name])]] : []));
  return spawn(process.execPath, [SHORT_PAUSES, DAEMON_SCRIPT, mode], {
    cwd: "/",
    detached: true,
    stdio,
    env: {
      ...Object.fromEntries(paths),
      MUSE_IDLE_SECONDS: env.MUSE_IDLE_SECONDS,
      PATH: "/usr/bin:/bin",
      // Without this, glibc keeps more freed memory the larger the blocks that it has seen.
      MALLOC_TRIM_THRESHOLD_: "262144",
      MALLOC_MMAP_THRESHOLD_: "131072",
    },
  });
}

/** Starts a daemon and connects to whichever one wins the socket. */
export async function startDaemon(socket: string, env: Environment): Promise<Socket> {
  prepareSocketFolder(socket, env);
  let child = spawnDaemon("detached", env, "ignore");
  for (const deadline = Date.now() + START_PATIENCE_MS; Date.now() < deadline; await delay(5)) {
    child.unref();
    const exitCode = child.exitCode;
    const connection = await dial(socket);
    if (connection !== null) return connection;
    if (exitCode !== null && exitCode !== 0) break;
    // The new process exited because another daemon held the socket, and that one has stopped since.
    if (exitCode === 0 || child.signalCode !== null) child = spawnDaemon("detached", env, "ignore");
  }
  throw new RpcError({
    code: "daemon-unavailable",
    message: `The daemon did not start on ${socket}.`,
    hints: ["`muse daemon run` shows why. MUSE_NO_DAEMON=1 works without it."],
    exitCode: 3,
  });
}
