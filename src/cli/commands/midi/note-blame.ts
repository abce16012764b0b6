import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { selectionInputs } from "../../render/music.ts";
import { dim, quoted, table, yellow } from "../../style.ts";
import { bar, from, path } from "./inputs.ts";
import { NOTE_HEADINGS, noteCells } from "./notes.ts";

export async function showNoteBlame(
  cli: Cli,
  { ref, ...params }: { readonly path: string; readonly ref?: string; readonly bar?: number },
): Promise<void> {
  cli.show(await cli.call("midi.note-blame", { ...params, from: ref }), ({ notes }) =>
    notes.length === 0
      ? "No notes."
      : table([
          ["Commit", "Author", "Date", ...NOTE_HEADINGS, "Message"].map(dim),
          ...notes.map((note) => [
            yellow(shortId(note.introduced_by)),
            quoted(note.author),
            cli.zone.format(note.date).slice(0, 10),
            ...noteCells(note),
            subjectOf(note.message),
          ]),
        ]),
  );
}

export const noteBlame = defineCommand({
  summary: "Show the commit that last added or changed each note",
  inputs: { path, bar, ref: from, ...selectionInputs },
  run: (params, cli) => showNoteBlame(cli, params),
});
