import { defineCommand } from "../../command.ts";
import { checkInputs, showCheck } from "../../render/invariants.ts";

export const check = defineCommand({
  summary: "Check a commit for complexity, import cycles and unused exports",
  inputs: checkInputs,
  async run({ strict, ...params }, cli) {
    showCheck(cli, await cli.call("code.check", params), strict);
  },
});
