import { folderOf, isPrompt, promptTimeout, splitFolders } from "../../cli/invocation.ts";
import { Output } from "../../cli/output.ts";
import { isPlainObject } from "../../common/plain-object.ts";
import { socketPath } from "../../rpc/locations.ts";
import { folderIdentity, ownTraits } from "../../rpc/process-traits.ts";
import { RpcError } from "../../rpc/protocol.ts";
import { Connection } from "../connection/connection.ts";
import { contextOf, isOn } from "../connection/context.ts";
import { dial } from "../connection/dial.ts";
import { isTerminal, ownTerminal, write } from "./terminal.ts";

/** These must work when the daemon is stuck, so it is not asked. `launcher/main.c` has the same list. */
const ABOUT_THE_DAEMON = ["daemon", "doctor"];
/** After these errors, nobody knows whether the command ran. Any other error means that it did not. */
const OUTCOME_UNKNOWN = ["connection-lost", "daemon-unresponsive"];

/** Has a running daemon run the command line, and returns the exit code. Returns null if the command never began. */
export async function runInDaemon(argv: readonly string[]): Promise<number | null> {
  const { folders, words } = splitFolders(argv);
  if (isOn(process.env.MUSE_NO_DAEMON) || ABOUT_THE_DAEMON.includes(words[0] ?? "")) return null;
  const reached = await reach(folders);
  if (reached === null) return null;
  const { cwd, connection } = reached;
  const terminal = ownTerminal();
  const context = {
    ...contextOf(process.env),
    build: MUSE_BUILD,
    interactive: terminal.stdout && isTerminal(0),
    folder: folderIdentity(cwd),
    process: ownTraits(),
  };
  const abort = new AbortController();
  // The handler runs only once, so a second Ctrl-C ends the process.
  const interrupt = () => abort.abort();
  process.once("SIGINT", interrupt);
  const late = isPrompt(argv) ? setTimeout(() => process.exit(0), promptTimeout(process.env)) : undefined;
  const printer = new Printer(connection);
  try {
    const answer = connection.request("cli.run", { cwd, argv: words, terminal, context }, { signal: abort.signal });
    const result = await Promise.race([printer.failed, answer]);
    return isPlainObject(result) ? Number(result.exit_code) : 3;
  } catch (error) {
    const neverBegan = !printer.hasBegun && error instanceof RpcError && !OUTCOME_UNKNOWN.includes(error.code);
    if (neverBegan && !abort.signal.aborted) return null;
    const cause = neverBegan ? new RpcError({ code: "cancelled", message: "Cancelled." }) : error;
    return isPrompt(argv) ? 0 : new Output({ terminal, write }).report(cause);
  } finally {
    clearTimeout(late);
    process.off("SIGINT", interrupt);
    connection.end();
  }
}

/**
 * Returns null if anything is wrong. The command then runs in this process, which meets the same fault and explains it.
 */
async function reach(folders: readonly string[]): Promise<{ cwd: string; connection: Connection } | null> {
  try {
    const cwd = folderOf(folders, { currentFolder: () => process.cwd() });
    const socket = await dial(socketPath(process.env));
    return socket && { cwd, connection: new Connection(socket, socket) };
  } catch {
    return null;
  }
}

/** Prints what the daemon sends, each text once all its chunks are here. */
class Printer {
  hasBegun = false;
  /** Rejects if the output cannot be written. */
  readonly failed: Promise<never>;

  constructor(connection: Connection) {
    const chunks: Buffer[] = [];
    this.failed = new Promise((_, reject) => {
      connection.onNotification = (method, { fd, page, more, data }) => {
        if (method !== "$/write") return;
        this.hasBegun = true;
        chunks.push(Buffer.from(String(data), "base64"));
        try {
          if (more !== true)
            write({ fd: fd === 2 ? 2 : 1, page: page === true, bytes: Buffer.concat(chunks.splice(0)) });
        } catch (error) {
          reject(error);
        }
      };
    });
  }
}
