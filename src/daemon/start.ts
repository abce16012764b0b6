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
import { IdleRepacker } from "./repacking/idle-repacker.ts";
import { Session } from "./rpc-server/session.ts";
import { listenOnSocket } from "./transports/socket.ts";
import { serveStream } from "./transports/stream.ts";

const IDLE_SECONDS = 1800;
const STOP_SIGNALS = ["SIGTERM", "SIGINT", "SIGHUP"];
/**
 * The exit code that makes systemd restart the service. systemd kills a service's other processes, including a
 * successor, and restarts it only after a failure.
 */
const RESTART_SERVICE = 75;

/** Runs a daemon until it stops, either on a claimed socket or for one client over stdio. Returns the exit code. */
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
  // Reset the flag now that the main thread has its heap. Otherwise it would override the workers' own heap sizes.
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
    new IdleRepacker(daemon);
  }
  await daemon.stopped;
  // With autosave on, start the new daemon ourselves. A user who stays in their DAW runs no command that would.
  if (listening === null || !daemon.upgraded || !usesAutosave(daemon)) return 0;
  // This process may now wait for minutes. Its clients must be disconnected, and a signal must be able to end it.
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

/**
 * Loads autosave once the user has turned it on for any worktree. A private daemon may do that at any time, so this
 * checks at every tick.
 */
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
