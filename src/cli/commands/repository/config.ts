import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type { Result } from "../../../rpc/methods/index.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { editFile } from "../../editor.ts";
import { flag, operand, optional, usageError } from "../../inputs.ts";
import { newCommander, runCommander } from "../../parsing/commander.ts";

const KEYS = [
  ...["user.name", "user.email", "user.type", "hub.url", "daemon.watch", "core.gitignore"],
  ...["init.compact", "init.defaultBranch", "core.editor", "merge.tool"],
];
const key = operand("<key>", "such as user.name, or any domain.* key", KEYS);
const global = flag("--global", "your own setting, for every folder");

export const show = defineCommand({
  summary: "Print the settings",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("config.show", params), (config) =>
      settingsIn(config).map(([name, value]) => `${name} = ${value}`),
    );
  },
});

export const get = defineCommand({
  summary: "Print one setting",
  inputs: { key, global },
  async run(params, cli) {
    cli.show(await cli.call("config.get", params), ({ value }) => value);
  },
});

export const set = defineCommand({
  summary: "Write one setting",
  inputs: { key, value: operand("<value>", "its new value"), global },
  async run(params, cli) {
    cli.show(await cli.call("config.set", params), ({ key, value }) => `${key} = ${value}`);
  },
});

export const unset = defineCommand({
  summary: "Remove one setting",
  inputs: { key, global },
  async run(params, cli) {
    cli.show(await cli.call("config.unset", params), ({ key }) => `${key} is not set.`);
  },
});

export const edit = defineCommand({
  summary: "Open the settings in your editor",
  inputs: { global },
  format: "none",
  inClient: always,
  async run({ global }, cli) {
    const { path } = await cli.call(global ? "config.global" : "config.edit", {});
    if (global) mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (!(await editFile(cli, path))) cli.exitCode = 1;
    await cli.call(global ? "config.global" : "config.show", {});
  },
});

export const config = defineCommand({
  summary: "Read and write settings",
  inputs: {
    key: optional("[key]", "the setting to print or write", KEYS),
    value: optional("[value]", "its new value"),
    global,
    local: flag("--local", "the repository's setting, which is the default"),
    get: flag("--get", "print the setting"),
    unset: flag("--unset", "remove the setting"),
    list: flag("-l, --list", "print every setting"),
    edit: flag("-e, --edit", "open the settings in your editor"),
  },
  rewrite: (args) => (args.length === 0 ? ["--help"] : [...args]),
  inClient: (values) => values.edit === true,
  async run({ key, value, global, local, ...action }, cli) {
    if (key?.includes(".") === false) refuseSubcommand(cli, key);
    const actions = [...Object.values(action), value].filter((one) => one !== undefined).length;
    const needsKey = !action.list && !action.edit;
    if (actions > 1 || (global && local) || needsKey !== (key?.includes(".") ?? false)) {
      throw usageError("Give a key such as user.name, with or without a value.", "See `muse config --help`.");
    }
    if (action.edit) return edit.run({ global }, cli);
    if (key === undefined) return listSettings(cli, { global: !local, local: !global });
    if (action.unset) cli.show(await cli.call("config.unset", { key, global }), () => null);
    else if (value !== undefined) cli.show(await cli.call("config.set", { key, value, global }), () => null);
    else await get.run({ key, global }, cli);
  },
});

/** In git's form: the user's own first, so that a later line overrides an earlier one. */
async function listSettings(cli: Cli, scopes: { global: boolean; local: boolean }): Promise<void> {
  const own = scopes.global ? Object.entries((await cli.call("config.global", {})).settings) : [];
  const isOutside = (error: unknown) => error instanceof RpcError && error.code === "not-a-repository";
  const ofRepository = () =>
    cli
      .call("config.show", {})
      .then(settingsIn, (error) => (scopes.global && isOutside(error) ? [] : Promise.reject(error)));
  const all = [...own, ...(scopes.local ? await ofRepository() : [])];
  cli.show(Object.fromEntries(all), () => all.map(([name, text]) => `${name}=${text}`));
}

function settingsIn(config: Result<"config.show">): [key: string, value: string][] {
  return Object.entries(config)
    .flatMap(([section, values]) =>
      Object.entries(values).map(([name, value]): [string, string] => [`${section}.${name}`, value]),
    )
    .filter(([name, value]) => value !== "" && name !== "user.author");
}

/**
 * Every key has a dot, so a word without one may be a mistyped subcommand, for which commander suggests the nearest.
 */
function refuseSubcommand(cli: Cli, word: string): void {
  const commander = newCommander("config", cli.output).helpCommand(false);
  for (const name of ["show", "get", "set", "unset", "edit"]) commander.command(name);
  runCommander(commander, ["--", word]);
}
