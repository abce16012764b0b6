import { defineCommand } from "../../command.ts";
import { count, text } from "../../inputs.ts";
import { bar, greatest, percent, sparkline } from "../../render/charts.ts";
import { atLeast, heading, subjectInputs } from "../../render/music.ts";
import { dim, plural, table } from "../../style.ts";

const NO_NOTES = "no pitched notes";

const keyedInputs = {
  ...subjectInputs,
  key: text("-k, --key <key>", 'the key, such as "Eb major", instead of finding it'),
};

export const harmony = defineCommand({
  summary: "Find the key, and a chord for each bar",
  inputs: keyedInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.harmony", params), (result) => {
      const classes = Object.entries(result.pitch_class_distribution).filter(([, notes]) => notes > 0);
      const most = greatest(classes.map(([, notes]) => notes));
      return [
        heading(result, result.key ?? NO_NOTES),
        table(
          result.bars.map((one) => [`bar ${one.bar}`, one.chord, one.numeral ?? "", dim(one.pitch_classes.join(" "))]),
        ),
        classes.length > 0 && "",
        table(classes.map(([name, notes]) => [name, String(notes), bar(notes, most)])),
      ];
    });
  },
});

export const scale = defineCommand({
  summary: "Rank the scales that the notes fit",
  inputs: { ...subjectInputs, top: atLeast(1, count("-n, --top <n>", "how many; 3 by default")) },
  async run(params, cli) {
    cli.show(await cli.call("midi.scale", params), (result) => [
      heading(result, result.matches.length === 0 ? NO_NOTES : null),
      table(
        result.matches.map(({ root, name, confidence, out_of_scale_notes }) => [
          `${root} ${name}`,
          percent(confidence),
          `${plural(out_of_scale_notes, "note")} outside`,
          bar(confidence, 1),
        ]),
      ),
    ]);
  },
});

export const cadence = defineCommand({
  summary: "Find cadences, by the roots of chords in the key",
  inputs: keyedInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.cadence", params), (result) => [
      heading(result, result.key === null ? NO_NOTES : `${plural(result.cadences.length, "cadence")} in ${result.key}`),
      table(
        result.cadences.map((one) => [
          `bar ${one.bar}`,
          one.cadence_type,
          `${one.from_chord} to ${one.to_chord}`,
          one.numerals,
        ]),
      ),
    ]);
  },
});

export const tension = defineCommand({
  summary: "Chart the dissonance of each bar",
  inputs: subjectInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.tension", params), (result) => [
      heading(
        result,
        result.bars.length === 0
          ? NO_NOTES
          : sparkline(
              result.bars.map((one) => one.tension),
              0,
            ),
      ),
      table(result.bars.map((one) => [`bar ${one.bar}`, one.tension.toFixed(2), one.label, bar(one.tension, 1)])),
    ]);
  },
});
