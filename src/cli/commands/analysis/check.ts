import { defineCommand } from "../../command.ts";
import { text } from "../../inputs.ts";
import { checkInputs, showCheck } from "../../render/invariants.ts";
import { scopeInputs } from "../../render/music.ts";

export const check = defineCommand({
  summary: "Run the invariant rules of the repository's domain on a commit",
  inputs: checkInputs,
  async run({ strict, ...params }, cli) {
    showCheck(cli, await cli.call("check", params), strict);
  },
});

export const midiCheck = defineCommand({
  summary: "Run the MIDI invariant rules on a commit",
  inputs: { ...checkInputs, rules: text("-r, --rules <file>", checkInputs.rules.about, "file"), ...scopeInputs },
  async run({ strict, ...params }, cli) {
    const report = await cli.call("midi.check", params);
    showCheck(cli, { ...report, violations: report.violations.map((one) => ({ ...one, address: one.track })) }, strict);
  },
});
