import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { count, number, operand, optional, text, usageError } from "../../inputs.ts";
import { signed } from "../../render/charts.ts";
import { atLeast, between, editorOf, scopeInputs, selectionInputs, subjectInputs } from "../../render/music.ts";
import { isStream } from "../../streams.ts";
import { dim, plural, quoted, table, yellow } from "../../style.ts";

const MAX_PHRASE_BYTES = 1 << 20;

const walkInputs = {
  commit: text("-c, --commit <revision>", "where to start; HEAD by default", "revision"),
  depth: atLeast(1, count("-d, --depth <n>", "how many commits to go back; 50 by default")),
};

/** The phrase file's content is sent with the call, so the file may lie outside the repository. */
function readPhrase(cwd: string, typed: string): string {
  const path = resolve(cwd, typed);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw usageError(`${typed} is not a file.`, "Give --query a MIDI or MusicXML file that holds the phrase.");
  if (stats.size > MAX_PHRASE_BYTES)
    throw usageError(`${typed} is larger than the limit of 1 MiB.`, "Export just the phrase.");
  return readFileSync(path, "base64");
}

export const findPhrase = defineCommand({
  summary: "Search files and commits for a phrase, in any key and tempo",
  inputs: {
    file: optional("[file]", "a file, folder or glob to search; every file by default", "file"),
    query: text("-q, --query <file>", "the MIDI or MusicXML file that holds the phrase", "file"),
    ...walkInputs,
    min_score: between(0, 1, number("-s, --min-score <score>", "from 0 to 1; 0.5 by default")),
    top: atLeast(1, count("-n, --top <n>", "how many matches; 20 by default")),
    ...scopeInputs,
  },
  inClient: ({ query }, cwd) => isStream(cwd, query),
  async run({ file, query, track, part, ...params }, cli) {
    if (query === undefined) throw usageError("There is no phrase to search for.", "Name its file with --query.");
    // When a file is named, --track can only mean a track inside that file.
    const scope = file === undefined ? { track, part } : { track: file, part: part ?? track };
    const result = await cli.call("midi.find-phrase", {
      ...params,
      ...scope,
      query,
      query_base64: readPhrase(cli.cwd, query),
    });
    cli.show(result, ({ matches }) =>
      matches.length === 0
        ? "No match. A lower --min-score shows looser ones."
        : table(
            matches.map((match) => [
              match.score.toFixed(2),
              quoted(match.track),
              `${match.part} bar ${match.bar}`,
              match.transposition === 0 ? "same pitch" : `${signed(match.transposition)} semitones`,
              yellow(shortId(match.commit_id)),
              match.message,
            ]),
          ),
    );
  },
});

export const query = defineCommand({
  summary: "Find the bars in history that fit an expression",
  inputs: {
    expression: operand("<expression>", 'such as "note.pitch >= C5 and harmony.quality == min"'),
    from: text("-f, --from <revision>", "where to start going back; HEAD by default", "revision"),
    to: text("--to <revision>", "stop before this commit", "revision"),
    max_results: between(1, 100_000, count("-n, --max-results <n>", "100 by default")),
    ...scopeInputs,
  },
  async run(params, cli) {
    cli.show(await cli.call("midi.query", params), (matches) => [
      table(
        matches.map((match) => [
          yellow(shortId(match.commit_id)),
          quoted(match.track),
          `bar ${match.bar}`,
          match.chord,
          plural(match.notes.length, "note"),
          subjectOf(match.commit_message),
        ]),
      ),
      matches.length === 0 && "No bar fits.",
      matches.length === (params.max_results ?? 100) && dim("There may be more: raise --max-results."),
    ]);
  },
});

export const agentMap = defineCommand({
  summary: "Show who last changed each bar",
  inputs: { path: subjectInputs.path, ...walkInputs, ...selectionInputs },
  async run(params, cli) {
    cli.show(await cli.call("midi.agent-map", params), ({ attributions }) => {
      const runs: { first: number; last: (typeof attributions)[number] }[] = [];
      for (const one of attributions) {
        const run = runs.at(-1);
        if (run?.last.commit_id === one.commit_id && run.last.or_earlier === one.or_earlier) run.last = one;
        else runs.push({ first: one.bar, last: one });
      }
      const rows = runs.map(({ first, last }) => [
        first === last.bar ? `bar ${first}` : `bars ${first}-${last.bar}`,
        yellow(shortId(last.commit_id)),
        ...(last.or_earlier ? [dim("or earlier")] : [editorOf(last), last.message]),
      ]);
      return rows.length === 0 ? "No notes." : table(rows);
    });
  },
});
