import { defineCommand } from "../../command.ts";
import { count, text } from "../../inputs.ts";
import { atLeast } from "../../render/music.ts";
import { dim, plural, quoted, table } from "../../style.ts";

export const noteHotspots = defineCommand({
  summary: "Rank the bars whose notes change most",
  inputs: {
    top: atLeast(1, count("-n, --top <n>", "how many bars; 20 by default")),
    track: text("-t, --track <file>", "only this file or folder", "file"),
    from: text("--from <revision>", "leave out this commit and those before it", "revision"),
    to: text("--to <revision>", "the newest commit; HEAD by default", "revision"),
  },
  async run(params, cli) {
    cli.show(await cli.call("midi.note-hotspots", params), ({ commits_analysed, hotspots }) => [
      hotspots.length === 0
        ? "No notes were changed."
        : table([
            ["Changes", "Bar", "File"].map(dim),
            ...hotspots.map(({ changes, bar, track }) => [String(changes), String(bar), quoted(track)]),
          ]),
      dim(`${plural(commits_analysed, "commit")} analysed`),
    ]);
  },
});
