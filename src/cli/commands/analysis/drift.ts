import { shortId } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { choice, flag, number, operand, optional, text, texts } from "../../inputs.ts";
import { bar, percent, signed } from "../../render/charts.ts";
import { atLeast, scopeInputs, selectionInputs, subjectInputs } from "../../render/music.ts";
import { bold, dim, green, plural, quoted, red, table, yellow } from "../../style.ts";

export const compare = defineCommand({
  summary: "Set two versions of a file side by side",
  inputs: {
    path: subjectInputs.path,
    ref_a: operand("<revision>", "one version", "revision"),
    ref_b: optional("[other]", "the other; the working tree by default", "revision"),
    ...selectionInputs,
  },
  async run(params, cli) {
    cli.show(await cli.call("midi.compare", params), ({ track, a, b }) => {
      const row = (name: string, read: (side: typeof a) => string | number | null) => {
        const cells = [a, b].map((side) => String(read(side) ?? "none"));
        return [name, ...(cells[0] === cells[1] ? cells : cells.map(yellow))];
      };
      return table([
        [quoted(track), a.ref, b.ref].map(bold),
        row("key", ({ key }) => key),
        row("tempo", ({ bpm }) => `${bpm} BPM`),
        row("meter", ({ rhythm }) => rhythm.time_signature),
        row("notes", ({ rhythm }) => rhythm.total_notes),
        row("bars", ({ rhythm }) => rhythm.bars),
        row("notes a beat", ({ density_avg }) => density_avg.toFixed(2)),
        row("syncopation", ({ rhythm }) => percent(rhythm.syncopation_score)),
        row("quantization", ({ rhythm }) => percent(rhythm.quantization_score)),
        row("swing", ({ rhythm }) => rhythm.swing_ratio.toFixed(2)),
        row("mean velocity", ({ mean_velocity }) => mean_velocity.toFixed(1)),
      ]);
    });
  },
});

const PAINT = { OK: green, WARN: yellow, FAIL: red };

export const grooveCheck = defineCommand({
  summary: "Flag commits that change the timing",
  inputs: {
    range: optional("[range]", "A..B, or a revision for the 10 commits up to it; HEAD by default", "revision"),
    threshold: atLeast(0, number("--threshold <beats>", "the most drift that is OK; 0.002 by default")),
    ...scopeInputs,
    strict: flag("--strict", "exit with 1 when a commit is flagged"),
  },
  async run({ strict, ...params }, cli) {
    const result = await cli.call("groove-check", params);
    if (strict && result.flagged_commits > 0) cli.exitCode = 1;
    cli.show(result, ({ entries, flagged_commits, total_commits, threshold }) => [
      table([
        ["commit", "groove", "drift", "shift", "status"].map(dim),
        ...entries.map(({ commit_id, groove_score, drift_delta, onset_shift, status, message, track }) => [
          yellow(shortId(commit_id)),
          ...[groove_score, drift_delta, onset_shift].map((beats) => beats.toFixed(4)),
          PAINT[status](status),
          status === "OK" || track === null ? message : `${message} ${dim(`(${quoted(track)})`)}`,
        ]),
      ]),
      `${flagged_commits} of ${plural(total_commits, "commit")} flagged, at a threshold of ${threshold} beats`,
    ]);
  },
});

export const emotionDiff = defineCommand({
  summary: "Compare the mood of two commits, by a heuristic",
  inputs: {
    a: optional("[before]", "HEAD~1 by default", "revision"),
    b: optional("[after]", "HEAD by default", "revision"),
    ...scopeInputs,
  },
  async run(params, cli) {
    cli.show(await cli.call("emotion-diff", params), ({ commit_a, commit_b, dimensions, drift, level }) => [
      table([
        ["", yellow(shortId(commit_a)), yellow(shortId(commit_b))],
        ...dimensions.map(({ dimension, value_a, value_b, delta }) => [
          dimension,
          ...[value_a, value_b].map((value) => `${value.toFixed(2)} ${bar(value, 1, 12)}`),
          signed(delta, 2),
        ]),
      ]),
      `drift ${drift.toFixed(2)}, ${level} ${dim("(a heuristic, from tempo, mode, density, register and dynamics)")}`,
    ]);
  },
});

const DIMENSIONS = ["melodic", "harmonic", "rhythmic", "structural", "dynamic"] as const;

export const divergence = defineCommand({
  summary: "Measure how far the music of two branches has grown apart",
  inputs: {
    a: operand("<branch>", "one branch or revision", "revision"),
    b: optional("[other]", "the other; HEAD by default", "revision"),
    since: text(
      "--since <commit>",
      "compare the files changed since this commit; the merge base by default",
      "revision",
    ),
    dimensions: texts("--dimensions <names>", "only these, with commas between", DIMENSIONS),
    ...scopeInputs,
  },
  async run({ dimensions: typed, ...params }, cli) {
    const dimension = choice("--dimensions", "", DIMENSIONS);
    const dimensions = typed
      .flatMap((names) => names.split(","))
      .flatMap((name) => dimension.read([name.trim()]) ?? []);
    cli.show(await cli.call("divergence", { ...params, dimensions }), (result) => [
      `${bold(result.branch_a)} and ${bold(result.branch_b)}: ${plural(result.files.length, "file")} changed since ${shortId(result.common_ancestor)}`,
      table([
        ...result.dimensions.map(({ dimension, score, level }) => [dimension, score.toFixed(2), level, bar(score, 1)]),
        ["overall", result.overall_score.toFixed(2)],
      ]),
    ]);
  },
});
