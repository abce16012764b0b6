import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { count, flag, text } from "../../inputs.ts";
import { eventsUpToLimit } from "../../limit.ts";
import { wordsForChanges } from "../../render/symbols.ts";
import { bold, dim, plural, quoted, table, yellow } from "../../style.ts";
import type { TimeZone } from "../../time-zone.ts";
import { address, filters } from "./inputs.ts";

const from = text("--from <revision>", "the commit to walk back from; HEAD by default", "revision");

function renderEvents({ address, events }: Result<"code.symbol-log">, zone: TimeZone): Lines {
  const rows = events.map((event) => [
    `  ${yellow(shortId(event.commit_id))}`,
    zone.format(event.committed_at).slice(0, 10),
    quoted(event.author),
    `${subjectOf(event.message)} ${dim(`(${wordsForChanges(event)})`)}`,
  ]);
  return [bold(quoted(address)), table(rows)];
}

export const blame = defineCommand({
  summary: "Show the last commit that changed a symbol",
  inputs: { address, from, all: flag("-a, --all", "show every commit that did") },
  run: async (params, cli) => cli.show(await cli.call("code.blame", params), (log) => renderEvents(log, cli.zone)),
});

export const symbolLog = defineCommand({
  summary: "Show the history of a symbol, through renames and moves",
  inputs: { address, from, max: count("-n, --max <n>", "the most events to show; 500 by default") },
  async run(params, cli) {
    const fetch = (max: number) => cli.call("code.symbol-log", { ...params, max });
    cli.show(await eventsUpToLimit(cli, params.max, 500, fetch), (log) => renderEvents(log, cli.zone));
  },
});

export const hotspots = defineCommand({
  summary: "Rank symbols by the number of commits that changed them",
  inputs: {
    top: count("-n, --top <n>", "how many to show; 20 by default"),
    from: text("--from <revision>", "leave out this commit and all before it", "revision"),
    to: text("--to <revision>", "the last commit; HEAD by default", "revision"),
    ...filters,
  },
  async run(params, cli) {
    cli.show(await cli.call("code.hotspots", params), ({ hotspots, commits_analysed }) => [
      table(hotspots.map(({ changes, address, kind }) => [plural(changes, "change"), quoted(address), dim(kind)])),
      `${hotspots.length === 0 ? "No symbol changed" : plural(hotspots.length, "symbol")} in ${plural(commits_analysed, "commit")}`,
    ]);
  },
});
