import { defineCommand } from "../../command.ts";
import { count, flag, operands, optional, text, texts } from "../../inputs.ts";
import { bold, dim, plural, quoted } from "../../style.ts";

export const open = defineCommand({
  summary: "Listen on this machine, and write a token that opens only the named repositories",
  inputs: {
    repositories: operands("[repositories...]", "this one by default", "folder"),
    name: text("--name <name>", "names the token and its file; an older token of that name is revoked"),
    origins: texts("--origin <origin>", "let this site's pages connect; may be repeated"),
    read_only: flag("--read-only", "allow only the methods that read"),
    port: count("-p, --port <port>", "any free one by default"),
  },
  async run(params, cli) {
    cli.show(await cli.call("websocket.open", params), ({ url, repositories, token_file, read_only }) => [
      `Listening on ${url}${read_only ? ", read-only," : ""} for ${repositories.map(quoted).join(", ")}`,
      `The address and the token are in ${token_file}`,
    ]);
  },
});

export const close = defineCommand({
  summary: "Revoke a token and hang up on its clients",
  inputs: { name: optional("[name]", "the token's name"), all: flag("-a, --all", "revoke every token") },
  async run(params, cli) {
    cli.show(
      await cli.call("websocket.close", params),
      ({ revoked, listening }) => `Revoked ${plural(revoked, "token")}.${listening ? "" : " The WebSocket is off."}`,
    );
  },
});

export const status = defineCommand({
  summary: "List the tokens and what each opens",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("websocket.status", {}), ({ url, tokens }) => [
      url === null ? "The WebSocket is off." : `Listening on ${url}`,
      tokens.map(({ name, token_file, repositories, origins, read_only, clients }) => [
        `${bold(name ?? "(temporary)")}: ${plural(clients, "client")}${read_only ? ", read-only" : ""}`,
        [...repositories, ...origins].map((place) => `  ${quoted(place)}`),
        token_file !== null && dim(`  token in ${token_file}`),
      ]),
    ]);
  },
});
