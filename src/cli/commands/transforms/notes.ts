import type { Result } from "../../../rpc/methods/index.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { choice, count, flag, number, text, usageError } from "../../inputs.ts";
import { signed } from "../../render/charts.ts";
import { between, subjectInputs } from "../../render/music.ts";
import { plural, quoted } from "../../style.ts";
import { writeInputs } from "./inputs.ts";

const NOTE_VALUES = ["whole", "half", "quarter", "8th", "16th", "32nd", "triplet-8th", "triplet-16th"] as const;

const inputsWith = <Own>(own: Own) => ({ ...subjectInputs, ...own, ...writeInputs });

const clamp = flag("--clamp", "stop a pitch at 0 or 127 instead of refusing");
const seed = between(0, 0xffffffff, count("--seed <n>", "makes the result repeatable"));

function report(cli: Cli, result: Result<"midi.transpose">, how: string): void {
  cli.show(result, ({ track, notes, changed, dry_run }) =>
    notes === 0
      ? `${quoted(track)}: no notes to change`
      : `${quoted(track)}: ${plural(changed, "note")} ${dry_run ? "would be " : ""}${how}`,
  );
}

export const transpose = defineCommand({
  summary: "Shift pitches, leaving drums alone",
  inputs: inputsWith({
    semitones: between(-127, 127, number("-s, --semitones <n>", "how far; negative goes down")),
    clamp,
  }),
  async run({ semitones, ...params }, cli) {
    if (semitones === undefined)
      throw usageError("How far to transpose is not given.", "Add --semitones, such as -s 2 or -s -12.");
    if (!Number.isInteger(semitones)) throw usageError(`--semitones takes a whole number, not ${semitones}.`);
    report(cli, await cli.call("midi.transpose", { ...params, semitones }), `transposed ${signed(semitones)}`);
  },
});

export const invert = defineCommand({
  summary: "Mirror pitches about a pivot",
  inputs: inputsWith({ pivot: text("-p, --pivot <pitch>", "such as C4 or 60; the first note by default"), clamp }),
  async run(params, cli) {
    const result = await cli.call("midi.invert", params);
    report(cli, result, `mirrored about ${result.pivot}`);
  },
});

export const retrograde = defineCommand({
  summary: "Reverse the order of pitches, and leave the rhythm",
  inputs: inputsWith({}),
  async run(params, cli) {
    report(cli, await cli.call("midi.retrograde", params), "changed by reversing the pitches");
  },
});

export const quantize = defineCommand({
  summary: "Move the starts of notes toward a grid",
  inputs: inputsWith({
    grid: choice("-g, --grid <value>", `${NOTE_VALUES.join(", ")}; 16th by default`, NOTE_VALUES),
    strength: between(0, 1, number("-s, --strength <share>", "how much of the way, from 0 to 1; 1 by default")),
  }),
  async run(params, cli) {
    report(cli, await cli.call("midi.quantize", params), `moved toward the ${params.grid ?? "16th"} grid`);
  },
});

export const humanize = defineCommand({
  summary: "Vary timing and velocity at random",
  inputs: inputsWith({
    timing: between(0, 1, number("-t, --timing <beats>", "the most that a note moves; 0.01 by default")),
    velocity: between(0, 127, count("-v, --velocity <n>", "the most that a velocity changes; 6 by default")),
    seed,
  }),
  async run(params, cli) {
    const result = await cli.call("midi.humanize", params);
    report(cli, result, `humanized, with seed ${result.seed}`);
  },
});

export const arpeggiate = defineCommand({
  summary: "Spread chords into single notes",
  inputs: inputsWith({
    rate: choice("-r, --rate <value>", `${NOTE_VALUES.join(", ")}; 16th by default`, NOTE_VALUES),
    order: choice("-o, --order <order>", "up, down, up-down or random; up by default", [
      "up",
      "down",
      "up-down",
      "random",
    ]),
    seed,
  }),
  async run(params, cli) {
    const result = await cli.call("midi.arpeggiate", params);
    report(cli, result, `arpeggiated${result.seed === null ? "" : `, with seed ${result.seed}`}`);
  },
});

export const normalize = defineCommand({
  summary: "Map velocities onto a range",
  inputs: inputsWith({
    min: between(1, 127, count("--min <velocity>", "the softest; 40 by default")),
    max: between(1, 127, count("--max <velocity>", "the loudest; 110 by default")),
  }),
  async run(params, cli) {
    report(cli, await cli.call("midi.normalize", params), "given a new velocity");
  },
});
