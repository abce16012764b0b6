import { defineCommand } from "../../command.ts";
import { bold, table } from "../../style.ts";

export const attributes = defineCommand({
  summary: "List the merge rules of .museattributes, in the order that they are tried",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("attributes", params), ({ domain, rules }) => [
      domain !== undefined && `Domain: ${domain}`,
      rules.length === 0
        ? "There are no rules, so every file merges by the auto strategy."
        : table([
            ["Path pattern", "Dimension", "Strategy"].map(bold),
            ...rules.map((rule) => [rule.path_pattern, rule.dimension, rule.strategy]),
          ]),
    ]);
  },
});
