import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { count } from "../../inputs.ts";
import { eventsUpToLimit } from "../../limit.ts";
import { dim, yellow } from "../../style.ts";
import { from, path } from "./inputs.ts";

export const noteLog = defineCommand({
  summary: "Show how a MIDI file's music changed, commit by commit",
  inputs: { path, from, max: count("-n, --max <n>", "at most this many commits; 50 by default") },
  async run(params, cli) {
    const history = await eventsUpToLimit(cli, params.max, 50, (max) => cli.call("midi.note-log", { ...params, max }));
    cli.show(history, ({ events }) =>
      events.map(({ commit_id, message, author, date, summary, lines }, at) => [
        at > 0 && "",
        `${yellow(shortId(commit_id))} ${subjectOf(message)}`,
        dim(`${author ? `${author}, ` : ""}${cli.zone.format(date)}: ${summary}`),
        lines.map((line) => `    ${line}`),
      ]),
    );
  },
});
