import { once } from "node:events";
import { createRequire } from "node:module";
import { socketPath } from "../../../rpc/locations.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import { defineCommand } from "../../cli/command.ts";
import { flag } from "../../cli/inputs.ts";
import { dim, green, plural, quoted, yellow } from "../../cli/style.ts";
import { Client } from "../../connection/client.ts";
import { DAEMON_SCRIPT, spawnDaemon } from "../../connection/launch.ts";

/** These commands are about the shared daemon, whatever `MUSE_NO_DAEMON` says. */
const shared = (start: boolean) => new Client({ env: { ...process.env, MUSE_NO_DAEMON: "" }, start });

/** Null where no daemon is running. */
export async function ifRunning<T>(use: (client: Client) => Promise<T>): Promise<T | null> {
  try {
    return await use(shared(false));
  } catch (error) {
    if (error instanceof RpcError && ["daemon-not-running", "connection-lost"].includes(error.code)) return null;
    throw error;
  }
}

async function stopDaemon(force?: boolean): Promise<boolean> {
  const stopped = await ifRunning(async (client) => {
    const { closed } = await client.connection();
    if (force) await killDaemon();
    else await Promise.all([client.call("daemon.stop", {}), closed]);
    return true;
  });
  return stopped ?? false;
}

async function killDaemon(): Promise<void> {
  const [exitCode] = await once(spawnDaemon("kill", process.env, "ignore"), "exit");
  if (exitCode === 0) return;
  throw new RpcError({
    code: "daemon-unresponsive",
    message: "The daemon cannot be killed from here: it runs in another sandbox or container.",
    hints: ["Run `muse daemon stop --force` there."],
    exitCode: 3,
  });
}

const force = flag("--force", "kill a daemon that does not answer");

export const start = defineCommand({
  summary: "Start the daemon, unless it is running",
  inputs: {},
  async run(_, cli) {
    const client = shared(true);
    // An ordinary call first, which replaces a daemon that is older than this client, or does not suit it.
    await client.call("prompt", { cwd: "/" }).catch(() => {});
    if (client.isPrivate) cli.warn(`${client.privateBecause} Commands here use a private one.`);
    cli.show(
      await (client.isPrivate ? shared(true) : client).call("daemon.info", {}),
      ({ pid, socket }) => `The daemon is running as process ${pid}, on ${socket}`,
    );
  },
});

export const stop = defineCommand({
  summary: "Stop the daemon, once the commands that are writing have finished",
  inputs: { force },
  async run({ force }, cli) {
    cli.show({ stopped: await stopDaemon(force) }, ({ stopped }) =>
      stopped ? "The daemon has stopped." : "The daemon is not running.",
    );
  },
});

export const restart = defineCommand({
  summary: "Stop the daemon and start a new one",
  inputs: { force },
  async run({ force }, cli) {
    await stopDaemon(force);
    await start.run({}, cli);
  },
});

export const status = defineCommand({
  summary: "Describe the daemon and its worktrees; exits with 1 if it is not running",
  inputs: {},
  async run(_, cli) {
    const info = await ifRunning((client) => client.call("daemon.info", {}));
    if (info === null) {
      cli.exitCode = 1;
      return cli.show(
        { running: false, socket: socketPath(process.env) },
        ({ socket }) => `The daemon is not running. Its socket would be ${socket}`,
      );
    }
    cli.show({ running: true, ...info }, () => [
      `Muse ${info.version} is running as process ${info.pid}, in ${Math.round(info.rss_bytes / 1e6)} MB`,
      `Socket: ${info.socket}`,
      `Log:    ${info.log_file}`,
      info.worktrees.map(({ root, mode, mode_reason, files, last_rescan }) => [
        `${quoted(root)}: ${mode === "watching" ? green(mode) : yellow(`${mode}, since ${mode_reason}`)}; ${plural(files, "file")}`,
        last_rescan && dim(`  last scanned in full at ${last_rescan.at}: ${last_rescan.reason}`),
      ]),
    ]);
  },
});

export const run = defineCommand({
  summary: "Run the daemon in the foreground, logging to stderr too",
  inputs: {},
  format: "none",
  run() {
    // In this process, so that a supervisor's signals reach the daemon itself. It exits when it has stopped.
    process.argv = [process.execPath, DAEMON_SCRIPT, "foreground"];
    createRequire(DAEMON_SCRIPT)(DAEMON_SCRIPT);
    return new Promise(() => {});
  },
});
