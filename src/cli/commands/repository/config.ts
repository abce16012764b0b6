import { always, defineCommand } from "../../command.ts";
import { flag, operand } from "../../inputs.ts";

const key = operand("<key>", "such as user.name, or any domain.* key", [
  "user.name",
  "user.email",
  "user.type",
  "hub.url",
  "daemon.watch",
  "init.compact",
]);
const global = flag("--global", "your own setting, for every folder");

export const show = defineCommand({
  summary: "Print the settings",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("config.show", params), (config) =>
      Object.entries(config).map(([section, values]) =>
        Object.entries(values).map(
          ([name, value]) => value !== "" && `${section}.${name}` !== "user.author" && `${section}.${name} = ${value}`,
        ),
      ),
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
  summary: "Open the settings in $VISUAL, $EDITOR or vi",
  inputs: {},
  format: "none",
  inClient: always,
  async run(params, cli) {
    const { path } = await cli.call("config.edit", params);
    const { spawnSync } = await import("node:child_process");
    const editor = cli.env.VISUAL || cli.env.EDITOR || "vi";
    // The variable may hold flags, so a shell splits it; the path goes in as an argument, never as code.
    if (spawnSync("/bin/sh", ["-c", `${editor} "$1"`, "sh", path], { stdio: "inherit" }).status !== 0) cli.exitCode = 1;
    await cli.call("config.show", {});
  },
});
