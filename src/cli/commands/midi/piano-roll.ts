import { defineCommand } from "../../command.ts";
import { count, text } from "../../inputs.ts";
import { between, subjectInputs } from "../../render/music.ts";
import { dim } from "../../style.ts";

const NAME_WIDTH = 5;

export const pianoRoll = defineCommand({
  summary: "Draw some bars as a piano roll",
  inputs: {
    ...subjectInputs,
    bars: text("-b, --bars <range>", "one bar or a range; the first 8 of the file or section by default"),
    resolution: between(1, 96, count("-r, --resolution <n>", "cells a quarter note; 2 by default")),
  },
  async run(params, cli) {
    cli.show(await cli.call("midi.piano-roll", params), ({ bars, rows }) => {
      if (rows.length === 0) return "No notes in these bars.";
      const numbers = bars.map(({ bar, cells }) => (String(bar).length > cells ? "" : String(bar)).padEnd(cells));
      return [
        dim(`${"Bar".padEnd(NAME_WIDTH)} ${numbers.join(" ")}`.trimEnd()),
        rows.map((row) => `${row.pitch_name.padEnd(NAME_WIDTH)}|${row.bars.join("|")}|`),
      ];
    });
  },
});
