import { defineCommand } from "../../command.ts";
import { flag } from "../../inputs.ts";

export const trust = defineCommand({
  summary: "Let Muse open this repository though it belongs to another user",
  inputs: { revoke: flag("--revoke", "take the trust back") },
  async run(params, cli) {
    cli.show(
      await cli.call("trust", params),
      ({ root, trusted }) => `${root} is ${trusted ? "now" : "no longer"} trusted.`,
    );
  },
});
