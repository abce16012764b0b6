import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { count, flag } from "../../inputs.ts";
import { dim, quoted } from "../../style.ts";

export const ui = defineCommand({
  summary: "Open a live page of changes, history and piano rolls, until Ctrl-C",
  inputs: {
    no_open: flag("--no-open", "only print the address"),
    read_only: flag("--read-only", "let the page look and listen, but settle nothing"),
    port: count("-p, --port <port>", "any free one by default"),
  },
  inClient: always,
  async run({ no_open, ...params }, cli) {
    const { page_url, token, repositories } = await cli.call("websocket.open", { ...params, temporary: true });
    const [root = cli.cwd] = repositories;
    // A browser sends the fragment to no server, so the token is in no request for a page and in no referrer.
    const url = `${page_url}#${new URLSearchParams({ token, root, ...(params.read_only && { read_only: "1" }) })}`;
    const { closed } = await cli.local.client.connection();
    const stopped = cli.local.signalled("SIGINT", "SIGTERM", "SIGHUP").then(() => "stopped");
    cli.show({ url, root }, () => [
      `${quoted(root)} is at`,
      url,
      dim("The address is private. Ctrl-C stops the page."),
    ]);
    const folder = no_open ? null : openBrowser(cli, url);
    const ending = await Promise.race([stopped, closed]);
    if (folder !== null) rmSync(folder, { recursive: true, force: true });
    if (ending === "stopped") return cli.local.client.close();
    const hints = ["Run `muse ui` again."];
    throw new RpcError({ code: "connection-lost", message: "The daemon went away.", hints, exitCode: 3 });
  },
});

/**
 * Opens the browser through a private file that redirects to the URL, because other users can read a command line.
 * Returns that file's folder.
 */
function openBrowser(cli: Cli, url: string): string {
  const folder = mkdtempSync(join(tmpdir(), "muse-ui-"));
  const file = join(folder, "open.html");
  const forward = `<meta http-equiv="refresh" content="0;url=${url.replaceAll("&", "&amp;")}">`;
  writeFileSync(file, `<!doctype html><title>Muse</title>${forward}\n`, { mode: 0o600 });
  const program = cli.env.BROWSER || (process.platform === "darwin" ? "open" : "xdg-open");
  const failed = () => cli.warn(`${program} opened no browser. Paste the address into one.`);
  spawn(program, [pathToFileURL(file).href], { detached: true, stdio: "ignore" })
    .on("error", failed)
    .on("exit", (code) => code && failed())
    .unref();
  return folder;
}
