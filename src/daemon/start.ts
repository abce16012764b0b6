import { homedir, userInfo } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { enabledListFile } from "../core/autosave/enabled-list.ts";
import { PROCESS_UMASK, statIfPresent } from "../core/disk/files.ts";
import type { Lock } from "../core/disk/lock.ts";
import { type Environment, logFile } from "../rpc/locations.ts";
import { Daemon } from "./daemon.ts";
import { openLog } from "./process/log.ts";
import { startSuccessor } from "./process/upgrade.ts";
import { Session } from "./rpc-server/session.ts";
import { listenOnSocket } from "./transports/socket.ts";
import { serveStream } from "./transports/stream.ts";

const IDLE_SECONDS = 1800;
const STOP_SIGNALS = ["SIGTERM", "SIGINT", "SIGHUP"];
/** systemd ends a service's other processes along with it, the successor too, and restarts it only after a failure. */
const RESTART_SERVICE = 75;

/** Runs a daemon until it stops: on a socket that has been claimed, or else for one client over stdio. Gives the exit code. */
export async function serve(
  env: Environment,
  listening: { socket: string; claim: Lock } | null,
  supervised: boolean,
): Promise<number> {
  const home = env.HOME || homedir();
  const settings = {
    socket: listening?.socket ?? null,
    supervised,
    logFile: logFile(env, home),
    home,
    login: loginName(),
    configDir: join(env.XDG_CONFIG_HOME || join(home, ".config"), "muse"),
    idleMs: (Number(env.MUSE_IDLE_SECONDS) > 0 ? Number(env.MUSE_IDLE_SECONDS) : IDLE_SECONDS) * 1000,
  };
  process.umask(PROCESS_UMASK);
  process.chdir("/");
  // The main thread has its heap by now, and the size that it was started with would override the workers' own.
  setFlagsFromString("--max-semi-space-size=0");
  const log = openLog(settings.logFile, supervised);
  const daemon = new Daemon(settings, log, (owner, channel) => new Session(owner, channel));
  process.on("unhandledRejection", (error) => log.error({ err: error }, "unhandled rejection"));
  process.on("uncaughtException", (error) => {
    log.error({ err: error }, "uncaught exception");
    void daemon.stop("of an internal error");
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => void daemon.stop(signal));

  if (listening === null)
    void serveStream(daemon, "stdio", process.stdin, process.stdout).then(() => daemon.stop("its client left"));
  else {
    await listenOnSocket(daemon, listening.socket, listening.claim);
    log.info({ socket: listening.socket, version: MUSE_BUILD.version }, "listening");
    resumeAutosave(daemon);
  }
  await daemon.stopped;
  // Someone who stays in their DAW runs no command that would start the new daemon.
  if (listening === null || !daemon.upgraded || !usesAutosave(daemon)) return 0;
  // This process may now wait for minutes. Its clients must know that it is gone, and a signal must end it.
  for (const connection of daemon.connections) connection.hangUp();
  for (const signal of STOP_SIGNALS) process.removeAllListeners(signal);
  return (await startSuccessor(listening.socket, log)) && supervised ? RESTART_SERVICE : 0;
}

function usesAutosave({ settings }: Daemon): boolean {
  return Boolean(statIfPresent(enabledListFile(settings.configDir))?.size);
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no entry in the user database.
    return "";
  }
}

/** Autosave is loaded only once the user has a list of worktrees for it, which a private daemon may write at any time. */
function resumeAutosave(daemon: Daemon): void {
  let resumed = false;
  const look = async () => {
    if (resumed || !usesAutosave(daemon)) return;
    resumed = true;
    (await import("./autosave/supervisor.ts")).supervisorOf(daemon).follow();
  };
  daemon.onTick(() => void look());
  void look();
}
