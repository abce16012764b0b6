import { socketPath } from "../../../rpc/locations.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import type { DaemonClient } from "../../host.ts";
import { flag } from "../../inputs.ts";
import { dim, green, plural, quoted, yellow } from "../../style.ts";

/** Null where no daemon is running. */
async function ifRunning<T>(cli: Cli, use: (client: DaemonClient) => Promise<T>): Promise<T | null> {
  try {
    return await use(cli.local.sharedClient({ start: false }));
  } catch (error) {
    if (error instanceof RpcError && ["daemon-not-running", "connection-lost"].includes(error.code)) return null;
    throw error;
  }
}

async function stopDaemon(cli: Cli, force?: boolean): Promise<boolean> {
  const stopped = await ifRunning(cli, async (client) => {
    const { closed } = await client.connection();
    if (force) await killDaemon(cli);
    else await Promise.all([client.call("daemon.stop", {}), closed]);
    return true;
  });
  return stopped ?? false;
}

async function killDaemon(cli: Cli): Promise<void> {
  if (await cli.local.killDaemon()) return;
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
  inClient: always,
  async run(_, cli) {
    const shared = () => cli.local.sharedClient({ start: true });
    const client = shared();
    // An ordinary call comes first, because it replaces a daemon that is older than this client or unsuitable for it.
    await client.call("prompt", { cwd: "/" }).catch(() => {});
    if (client.isPrivate) cli.warn(`${client.privateBecause} Commands here use a private one.`);
    cli.show(
      await (client.isPrivate ? shared() : client).call("daemon.info", {}),
      ({ pid, socket }) => `The daemon is running as process ${pid}, on ${socket}`,
    );
  },
});

export const stop = defineCommand({
  summary: "Stop the daemon, once the commands that are writing have finished",
  inputs: { force },
  inClient: always,
  async run({ force }, cli) {
    cli.show({ stopped: await stopDaemon(cli, force) }, ({ stopped }) =>
      stopped ? "The daemon has stopped." : "The daemon is not running.",
    );
  },
});

export const restart = defineCommand({
  summary: "Stop the daemon and start a new one",
  inputs: { force },
  inClient: always,
  async run({ force }, cli) {
    await stopDaemon(cli, force);
    await start.run({}, cli);
  },
});

export const status = defineCommand({
  summary: "Describe the daemon and its worktrees; exits with 1 if it is not running",
  inputs: {},
  inClient: always,
  async run(_, cli) {
    const info = await ifRunning(cli, (client) => client.call("daemon.info", {}));
    if (info === null) {
      cli.exitCode = 1;
      return cli.show(
        { running: false, socket: socketPath(cli.env) },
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
  inClient: always,
  run: (_, cli) => cli.local.runDaemon(),
});
