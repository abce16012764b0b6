import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { operand, text } from "../../inputs.ts";
import { table } from "../../style.ts";

export const hub = text("--hub <url>", "the hub; by default the repository's");

function renderHub(found: Result<"hub.status">): Lines {
  const rows = [
    ["URL:", found.hub_url],
    ["Type:", found.identity_type ?? ""],
    ["Name:", found.identity_name ?? ""],
    ["ID:", found.identity_id ?? ""],
    ["Token:", found.authenticated ? "set" : "not set; `muse auth login` stores one"],
    ["Caps:", found.capabilities?.join(" ") ?? ""],
  ];
  return table(rows.filter(([, value]) => value !== ""));
}

export const connect = defineCommand({
  summary: "Set the repository's hub",
  inputs: { url: operand("<url>", "a host or an https:// address; http:// only for this machine") },
  async run(params, cli) {
    cli.show(await cli.call("hub.connect", params), (found) => [`Connected to ${found.hostname}`, renderHub(found)]);
  },
});

export const status = defineCommand({
  summary: "Show the repository's hub, and your identity there",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("hub.status", {}), renderHub);
  },
});

export const disconnect = defineCommand({
  summary: "Unset the repository's hub, and keep the token",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("hub.disconnect", {}), ({ hub_url }) =>
      hub_url === null ? "No hub was connected." : `Disconnected from ${hub_url}`,
    );
  },
});

export const ping = defineCommand({
  summary: "Check that the hub answers",
  inputs: { hub },
  async run(params, cli) {
    cli.show(
      await cli.call("hub.ping", params),
      (answer) => `${answer.hub_url} answered HTTP ${answer.status} in ${answer.milliseconds} ms`,
    );
  },
});
