import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { count, flag } from "../../inputs.ts";
import { signed, sparkline } from "../../render/charts.ts";
import { atLeast, between, heading, subjectInputs } from "../../render/music.ts";
import { dim, plural, table, yellow } from "../../style.ts";

const steps = (intervals: readonly number[]) => intervals.map((interval) => signed(interval)).join(" ");

export const contour = defineCommand({
  summary: "Describe the shape of the melody",
  inputs: subjectInputs,
  async run(params, cli) {
    cli.show(await cli.call("midi.contour", params), (result) =>
      result.highest_pitch === null
        ? heading(result, "no pitched notes")
        : [
            heading(result, result.shape),
            sparkline(result.outline),
            table([
              [
                "range",
                `${result.lowest_pitch} to ${result.highest_pitch}, ${plural(result.range_semitones, "semitone")}`,
              ],
              ["turns", String(result.direction_changes)],
              ["mean interval", `${result.avg_interval_size.toFixed(2)} semitones`],
              ["opens with", steps(result.intervals.slice(0, 16))],
            ]),
          ],
    );
  },
});

function motifHistory(history: NonNullable<Result<"midi.motif">["history"]>): Lines {
  const ids = history[0]?.motifs.map(({ id }) => `#${id}`) ?? [];
  const versions = history.map(({ commit_id, message, motifs }) => [
    yellow(shortId(commit_id)),
    ...motifs.map(
      ({ occurrences, inverted, retrograde }) =>
        [occurrences, inverted > 0 && `${inverted}i`, retrograde > 0 && `${retrograde}r`].filter(Boolean).join("+") ||
        "-",
    ),
    message,
  ]);
  return ids.length > 0 && ["", table([["commit", ...ids], ...versions]), dim("i: inverted, r: backwards")];
}

export const motif = defineCommand({
  summary: "Find repeated runs of intervals, and follow them through history",
  inputs: {
    ...subjectInputs,
    min_length: between(1, 256, count("-l, --min-length <n>", "the fewest intervals; 3 by default")),
    min_occurrences: atLeast(2, count("-o, --min-occurrences <n>", "the fewest occurrences; 2 by default")),
    history: flag("--history", "count each motif in every version of the file"),
    depth: atLeast(1, count("-d, --depth <n>", "how many commits --history goes back; 50 by default")),
  },
  async run(params, cli) {
    cli.show(await cli.call("midi.motif", params), (result) => [
      heading(result, plural(result.motifs.length, "motif")),
      result.motifs.map(({ id, interval_pattern, occurrences, bars, first_pitch }) => {
        const pitches = interval_pattern.reduce((line, step) => line.concat((line.at(-1) ?? 0) + step), [0]);
        const places = [...new Set(bars)];
        const where = `${places.length === 1 ? "bar" : "bars"} ${places.slice(0, 12).join(", ")}${places.length > 12 ? ", ..." : ""}`;
        return [
          `#${id}  ${sparkline(pitches)}  ${occurrences === 0 ? "only in earlier versions" : `${occurrences} times, in ${where}`}`,
          dim(`    from ${first_pitch}: ${steps(interval_pattern)}`),
        ];
      }),
      result.history && motifHistory(result.history),
    ]);
  },
});

export const voiceLeading = defineCommand({
  summary: "Find parallel fifths and octaves, and large leaps",
  inputs: { ...subjectInputs, strict: flag("--strict", "exit with 1 when there are any") },
  async run({ strict, ...params }, cli) {
    const result = await cli.call("midi.voice-leading", params);
    if (strict && result.issues.length > 0) cli.exitCode = 1;
    cli.show(result, ({ issues }) => [
      heading(result, plural(issues.length, "issue")),
      table(
        issues.map(({ bar, issue_type, description }) => [`bar ${bar}`, issue_type.replace("_", " "), description]),
      ),
    ]);
  },
});
