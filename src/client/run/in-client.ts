import { once } from "node:events";
import { createRequire } from "node:module";
import { COMMANDS } from "../../cli/commands/index.ts";
import type { Host, LocalProcess } from "../../cli/host.ts";
import { runCommandLine } from "../../cli/run.ts";
import { TimeZone } from "../../cli/time-zone.ts";
import { Client } from "../connection/client.ts";
import { DAEMON_SCRIPT, spawnDaemon } from "../connection/launch.ts";
import { launcherState } from "../launcher/state.ts";
import { isTerminal, ownTerminal, write, writeAll } from "./terminal.ts";
import { checkArgumentBytes, currentFolder } from "./undecodable.ts";

/** Runs the command line in this process, and gives the exit code. Its calls start a daemon if there is none. */
export async function runInClient(argv: readonly string[]): Promise<number> {
  const terminal = ownTerminal();
  const client = new Client({ interactive: terminal.stdout && isTerminal(0) });
  const host: Host = {
    env: process.env,
    terminal,
    zone: TimeZone.OF_PROCESS,
    local: localProcess(client),
    currentFolder,
    checkArguments: checkArgumentBytes,
    call(method, params, options) {
      const abort = new AbortController();
      // The handler runs only once, so a second Ctrl-C ends the process.
      const interrupt = () => abort.abort();
      process.once("SIGINT", interrupt);
      return client
        .request(method, params, { signal: abort.signal, ...options })
        .finally(() => process.off("SIGINT", interrupt));
    },
    write,
  };
  const exitCode = await runCommandLine(COMMANDS, argv, host);
  if (exitCode === null) throw new Error("A command asked for the client that it was running in.");
  // A private daemon still has its index to save.
  if (client.isPrivate) await client.close();
  return exitCode;
}

function localProcess(client: Client): LocalProcess {
  return {
    get stdin() {
      return process.stdin;
    },
    get stdinIsTerminal() {
      return isTerminal(0);
    },
    client,
    writeAll,
    sharedClient: ({ start }) => new Client({ env: { ...process.env, MUSE_NO_DAEMON: "" }, start }),
    killDaemon: async () => (await once(spawnDaemon("kill", process.env, "ignore"), "exit"))[0] === 0,
    runDaemon() {
      // The daemon runs in this very process, so that a supervisor's signals reach it. The process exits when it stops.
      process.argv = [process.execPath, DAEMON_SCRIPT, "foreground"];
      createRequire(DAEMON_SCRIPT)(DAEMON_SCRIPT);
      return new Promise(() => {});
    },
    bridgeStdio: async (cwd) => (await import("../connection/stdio-bridge.ts")).bridgeStdio(client, cwd),
    serveAgent: async (options) => (await import("../mcp/server.ts")).serveAgent(client, options),
    launcherState,
    signalled: (...signals) =>
      new Promise((resolve) => {
        for (const signal of signals) process.once(signal, () => resolve());
      }),
  };
}
