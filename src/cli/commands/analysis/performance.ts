import { defineCommand } from "../../command.ts";
import { flag } from "../../inputs.ts";
import { bar, greatest, percent, sparkline } from "../../render/charts.ts";
import { heading, subjectInputs } from "../../render/music.ts";
import { cyan, dim, plural, table } from "../../style.ts";

const NO_NOTES = "no notes";

export const rhythm = defineCommand({
  summary: "Measure syncopation, tightness and swing",
  inputs: subjectInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.rhythm", params), (result) =>
      result.total_notes === 0
        ? heading(result, NO_NOTES)
        : [
            heading(
              result,
              `${plural(result.total_notes, "note")} in ${plural(result.bars, "bar")} of ${result.time_signature}`,
            ),
            table([
              ["syncopation", percent(result.syncopation_score)],
              ["quantization", percent(result.quantization_score)],
              ["swing", `${result.swing_ratio.toFixed(2)} to 1`],
              ["subdivision", result.dominant_subdivision ?? "none"],
              ["onsets in the bar", sparkline(result.onsets_by_sixteenth, 0)],
            ]),
          ],
    );
  },
});

export const density = defineCommand({
  summary: "Chart the notes that start in each bar",
  inputs: subjectInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.density", params), (result) => {
      const densities = result.bars.map(({ notes_per_beat }) => notes_per_beat);
      const most = greatest(densities);
      return [
        heading(result, densities.length === 0 ? NO_NOTES : sparkline(densities, 0)),
        table(
          result.bars.map((one) => [
            `bar ${one.bar}`,
            plural(one.note_count, "note"),
            `${one.notes_per_beat.toFixed(2)} a beat`,
            bar(one.notes_per_beat, most),
          ]),
        ),
      ];
    });
  },
});

export const tempo = defineCommand({
  summary: "Read the tempo map",
  inputs: subjectInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.tempo", params), (result) => {
      const { tempos, estimated_bpm, mean_bpm, duration_seconds, method } = result;
      const most = greatest(tempos.map(({ bpm }) => bpm));
      const assumed = method === "tempo_map" ? "" : " (assumed: the file sets no tempo)";
      return [
        heading(result, `${estimated_bpm} BPM${assumed}, ${duration_seconds.toFixed(1)} seconds`),
        tempos.length > 1 && [
          `mean ${mean_bpm} BPM  ${sparkline(tempos.map(({ bpm }) => bpm))}`,
          table(tempos.map((one) => [`bar ${one.bar} beat ${one.beat}`, `${one.bpm} BPM`, bar(one.bpm, most)])),
        ],
      ];
    });
  },
});

export const velocityProfile = defineCommand({
  summary: "Chart how hard the notes are struck",
  inputs: { ...subjectInputs, by_bar: flag("-b, --by-bar", "chart each bar's mean instead") },
  async run(params, cli) {
    cli.show(await cli.call("midi.velocity-profile", params), (result) => {
      const { notes, min, max, mean, rms, histogram, by_bar } = result;
      if (notes === 0) return heading(result, NO_NOTES);
      const most = greatest(Object.values(histogram));
      return [
        heading(
          result,
          `${plural(notes, "note")}, velocity ${min} to ${max}, mean ${mean.toFixed(1)}, RMS ${rms.toFixed(1)}`,
        ),
        table(
          by_bar?.map((one) => [`bar ${one.bar}`, one.mean_velocity.toFixed(1), bar(one.mean_velocity, 127)]) ??
            Object.entries(histogram).map(([mark, total]) => [mark, String(total), bar(total, most)]),
        ),
      ];
    });
  },
});

/** A range of pitches on a keyboard of 32 cells. */
function rangeChart(low: number, high: number): string {
  const [first, last] = [low >> 2, high >> 2];
  return dim("·".repeat(first)) + cyan("█".repeat(last - first + 1)) + dim("·".repeat(31 - last));
}

export const instrumentation = defineCommand({
  summary: "List the instruments and range of each channel",
  inputs: subjectInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.instrumentation", params), (result) => [
      heading(result, plural(result.channels.length, "channel")),
      table(
        result.channels.map((one) => [
          `channel ${one.channel}`,
          plural(one.note_count, "note"),
          one.register,
          `${one.pitch_min_name}-${one.pitch_max_name}`,
          rangeChart(one.pitch_min, one.pitch_max),
          `${one.parts.join(", ")}: ${one.instruments.join(", ")}`,
        ]),
      ),
    ]);
  },
});
