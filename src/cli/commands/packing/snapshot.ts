import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { count, flag, operand, text } from "../../inputs.ts";
import { upToLimit } from "../../limit.ts";
import { plural, quoted, table, yellow } from "../../style.ts";

const snapshot = operand("<snapshot>", "an id, a prefix or a revision", "revision");

export const create = defineCommand({
  summary: "Record the working tree without a commit",
  inputs: { note: text(["-m, --note <text>", "--message <text>"], "what it is for") },
  async run(params, cli) {
    cli.show(
      await cli.call("snapshot.create", params),
      ({ snapshot_id, file_count }) => `Saved ${plural(file_count, "file")} as snapshot ${shortId(snapshot_id)}`,
    );
  },
});

export const list = defineCommand({
  summary: "List snapshots, newest first",
  inputs: {
    limit: count("-n, --limit <count>", "20 by default"),
    explicit: flag("-e, --explicit", "leave out those that only commits made"),
  },
  async run(params, cli) {
    const listed = await upToLimit(cli, params.limit, 20, (limit) => cli.call("snapshot.list", { ...params, limit }));
    cli.show(listed, (snapshots) =>
      table(
        snapshots.map(({ snapshot_id, created_at, file_count, note }) => [
          yellow(shortId(snapshot_id)),
          cli.zone.format(created_at),
          plural(file_count, "file"),
          subjectOf(note),
        ]),
      ),
    );
  },
});

export const show = defineCommand({
  summary: "Print a snapshot's notes and manifest",
  format: "json",
  inputs: { snapshot },
  async run(params, cli) {
    cli.show(await cli.call("snapshot.show", params), (found) => [
      yellow(`snapshot ${found.snapshot_id}`),
      `Date:  ${cli.zone.format(found.created_at)}`,
      found.notes.map((note) => `Note:  ${note}`),
      "",
      Object.entries(found.manifest).map(([path, id]) => `${shortId(id)}  ${quoted(path)}`),
    ]);
  },
});

export const remove = defineCommand({
  summary: "Give up an explicit snapshot, so that gc can take it",
  inputs: { snapshot },
  async run(params, cli) {
    cli.show(await cli.call("snapshot.delete", params), (gone) => `Deleted snapshot ${shortId(gone.snapshot_id)}`);
  },
});
