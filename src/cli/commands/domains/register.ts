import { defineCommand } from "../../command.ts";
import { operand } from "../../inputs.ts";

export const add = defineCommand({
  summary: "Register a plugin for yourself; Muse runs its code from then on",
  inputs: { path: operand("<folder>", "the plugin's folder", "folder") },
  async run(params, cli) {
    cli.show(await cli.call("domains.add", params), ({ name, extensions, capabilities }) => [
      `Added the ${name} domain for ${extensions.join(", ")} files.`,
      `Capabilities: ${capabilities.join(" · ")}`,
    ]);
  },
});

export const remove = defineCommand({
  summary: "Forget a plugin, and leave its folder alone",
  inputs: { name: operand("<name>", "the domain") },
  async run(params, cli) {
    cli.show(await cli.call("domains.remove", params), ({ name }) => `Removed the ${name} domain.`);
  },
});
