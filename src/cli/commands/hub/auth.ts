import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { flag, text, usageError } from "../../inputs.ts";
import { table } from "../../style.ts";
import { hub } from "./connection.ts";

const all = flag("-a, --all", "for every hub");

/** Reads a token from stdin. At a terminal, readline turns the echo off, and its own output is discarded. */
async function askForToken(cli: Cli): Promise<string> {
  const terminal = cli.local.stdinIsTerminal;
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: cli.local.stdin, output, terminal });
  if (terminal) await cli.output.writeBytes(2, "Token: ");
  const line = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (terminal) await cli.output.writeBytes(2, "\n");
  if (line.done) throw usageError("No token was given.", "Type it, pipe it in, or set MUSE_TOKEN.");
  return line.value;
}

export const login = defineCommand({
  summary: "Store a token for a hub",
  inputs: {
    hub,
    token: text("--token <token>", "other users can see this; MUSE_TOKEN, a pipe and the prompt are private"),
    name: text("--name <name>", "a name to show"),
    id: text(["--id <id>", "--agent-id <id>"], "the id that the hub knows you by"),
    agent: flag("--agent", "this is a program, not a person"),
    model: text("--model <model>", "the agent's model"),
  },
  inClient: always,
  async run({ token, ...params }, cli) {
    const secret = token ?? (cli.env.MUSE_TOKEN || (await askForToken(cli)));
    cli.show(
      await cli.call("auth.login", { ...params, token: secret }),
      (stored) => `Stored a token for ${stored.hub}`,
    );
  },
});

export const whoami = defineCommand({
  summary: "Show your identity on a hub; exits with 1 if none is stored",
  inputs: { hub, all },
  async run(params, cli) {
    cli.show(await cli.call("auth.whoami", params), (found) =>
      [found].flat().map(({ hub, type, name, id, token_set, capabilities }, at) => {
        const fields = { hub, type, name, id, token: token_set ? "set" : "not set", caps: capabilities.join(" ") };
        return [
          at > 0 && "",
          table(Object.entries(fields).flatMap(([key, value]) => (value ? [[`${key}:`, value]] : []))),
        ];
      }),
    );
  },
});

export const logout = defineCommand({
  summary: "Remove your token for a hub",
  inputs: { hub, all },
  async run(params, cli) {
    cli.show(await cli.call("auth.logout", params), ({ removed }) =>
      removed.length === 0 ? "No token was stored." : `Removed the token for ${removed.join(", ")}`,
    );
  },
});
