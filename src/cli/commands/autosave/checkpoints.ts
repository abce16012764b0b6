import { defineCommand } from "../../command.ts";
import { count, flag, operands, pathsAfterDashes, text, usageError } from "../../inputs.ts";
import { upToLimit } from "../../limit.ts";
import { renderChanges, viewInputs, viewParams } from "../../render/changes.ts";
import { dim, plural, quoted, table, yellow } from "../../style.ts";
import type { TimeZone } from "../../time-zone.ts";
import { inUtc, isCheckpointName } from "./checkpoint-times.ts";

const FILES_SHOWN = 5;

const selectionInputs = (checkpoints: string) => ({
  operands: operands("[operands...]", `${checkpoints}, by number or time; then files, folders or globs`, "file"),
  paths: pathsAfterDashes("files whose names look like numbers or times"),
  at: text("--at <time>", 'the last checkpoint by then, such as 14:30 or "10 minutes ago"'),
});

/** Splits the operands into the leading checkpoints and the paths after them. */
function sortOperands(given: { operands: string[]; paths: string[]; at?: string }, most: number, zone: TimeZone) {
  const firstPath = given.operands.findIndex((operand) => !isCheckpointName(operand));
  const named = given.operands.slice(0, firstPath === -1 ? undefined : firstPath);
  const moments = [...(given.at === undefined ? [] : [given.at]), ...named];
  if (moments.length > most) {
    throw usageError(
      `That names more than ${plural(most, "checkpoint")}.`,
      "Put a file whose name is a number after --.",
    );
  }
  return {
    moments: moments.map((moment) => inUtc(moment, "last", zone)),
    paths: [...given.operands.slice(named.length), ...given.paths],
  };
}

export const list = defineCommand({
  summary: "List the checkpoints, newest first, each with what it saved",
  inputs: {
    paths: operands("[paths...]", "only those that saved these files, folders or globs", "file"),
    since: text("--since <time>", 'such as 14:30, yesterday or "2 hours ago"'),
    until: text("--until <time>", "the same"),
    limit: count("-n, --limit <n>", "at most this many; 20 by default"),
  },
  async run({ since, until, ...params }, cli) {
    const period = { since: inUtc(since, "first", cli.zone), until: inUtc(until, "last", cli.zone) };
    const result = await upToLimit(cli, params.limit, 20, (limit) =>
      cli.call("autosave.list", { ...params, ...period, limit }),
    );
    const rows = result.flatMap(({ checkpoint, at, files, summary }) => {
      const each = files.map((file) => [quoted(file.path), file.summary ?? file.status]);
      const shown = files.length > 0 && files.length <= FILES_SHOWN ? each : [["", summary]];
      return shown.map((cells, row) => [
        ...(row === 0 ? [yellow(String(checkpoint)), dim(cli.zone.format(at))] : ["", ""]),
        ...cells,
      ]);
    });
    cli.show(result, () =>
      rows.length > 0 ? table(rows) : "No checkpoints. `muse autosave status` says whether it is on.",
    );
  },
});

export const diff = defineCommand({
  summary: "Compare a checkpoint, by default the previous save, with the working tree or another checkpoint",
  inputs: { ...selectionInputs("from and to"), stat: flag("--stat", "one line a file"), ...viewInputs },
  async run(given, cli) {
    const { moments, paths } = sortOperands(given, 2, cli.zone);
    const result = await cli.call("autosave.diff", {
      from: moments[0],
      to: moments[1],
      paths,
      stat: given.stat,
      ...viewParams(given),
    });
    cli.show(result, () => renderChanges(result, given), { verbatim: true });
  },
});

export const restore = defineCommand({
  summary: "Make files as they were at a checkpoint, by default the previous save",
  inputs: selectionInputs("a checkpoint"),
  async run(given, cli) {
    const { moments, paths } = sortOperands(given, 1, cli.zone);
    cli.show(
      await cli.call("autosave.restore", { checkpoint: moments[0], paths }),
      ({ checkpoint, at, paths, left }) => [
        paths.length === 0
          ? `Nothing to restore from checkpoint ${checkpoint}.`
          : `Restored ${plural(paths.length, "file")} from checkpoint ${checkpoint}, of ${cli.zone.format(at)}. \`muse undo\` takes it back.`,
        paths.map((path) => `  ${quoted(path)}`),
        left.map((path) => dim(`  ${quoted(path)} is newer, and stays`)),
      ],
    );
  },
});
