import { defineCommand } from "../../command.ts";
import { count, flag, operand, text, usageError } from "../../inputs.ts";
import { atLeast, between, subjectInputs } from "../../render/music.ts";
import { plural, quoted, table } from "../../style.ts";
import { writeInputs } from "./inputs.ts";

const wrote = (dryRun: boolean) => (dryRun ? "Would write" : "Wrote");

export const mix = defineCommand({
  summary: "Write a file that plays two files together",
  inputs: {
    a: operand("<a>", "the file whose tempo and meter are kept", "file"),
    b: operand("<b>", "the other file", "file"),
    output: text("-o, --output <path>", "where to write, in the working tree", "file"),
    commit: text("-c, --commit <revision>", "read both from this commit instead of the working tree", "revision"),
    part_a: text("--part-a <name>", "only this track of the first file"),
    part_b: text("--part-b <name>", "only this track of the second"),
    channel_a: between(0, 15, count("--channel-a <n>", "move all of the first file but its drums to this channel")),
    channel_b: between(0, 15, count("--channel-b <n>", "the same for the second")),
    ...writeInputs,
  },
  async run({ output, ...params }, cli) {
    if (output === undefined) throw usageError("There is no file to write.", "Name it with --output.");
    cli.show(
      await cli.call("midi.mix", { ...params, output }),
      (result) =>
        `${wrote(result.dry_run)} ${quoted(result.output)}: ${plural(result.notes, "note")} in ${plural(result.tracks, "track")}`,
    );
  },
});

export const shard = defineCommand({
  summary: "Split a file at bar lines into files that each play alone",
  inputs: {
    ...subjectInputs,
    shards: atLeast(1, count("-n, --shards <n>", "how many; 4 by default")),
    bars_per_shard: atLeast(1, count("-b, --bars-per-shard <n>", "how long each is, instead of how many")),
    output_dir: text("-o, --output-dir <folder>", "in the working tree; shards by default", "folder"),
    ...writeInputs,
    dry_run: flag("--dry-run", writeInputs.dry_run.about),
  },
  async run(params, cli) {
    cli.show(await cli.call("midi.shard", params), ({ shards, dry_run }) => [
      `${wrote(dry_run)} ${plural(shards.length, "file")}:`,
      table(
        shards.map(({ path, first_bar, last_bar, notes }) => [
          "",
          quoted(path),
          first_bar === last_bar ? `bar ${first_bar}` : `bars ${first_bar}-${last_bar}`,
          plural(notes, "note"),
        ]),
      ),
    ]);
  },
});
