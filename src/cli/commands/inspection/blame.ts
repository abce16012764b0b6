import { subjectOf } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { count, flag, operand, text, usageError } from "../../inputs.ts";
import { dim, quoted, yellow } from "../../style.ts";
import type { TimeZone } from "../../time-zone.ts";

const MIDI_NAME = /\.(midi?|kar|rmi)$/i;

export const blame = defineCommand({
  summary: "Show the commit that wrote each line of a file, or each note of a MIDI file",
  inputs: {
    path: operand("<file>", "a committed file", "file"),
    ref: text("-r, --ref <revision>", "the version to blame; HEAD by default", "revision"),
    range: text("-L, --lines <range>", "only these lines, as in 10,20 or 10,+5 or 10,"),
    short: count("--short <n>", "how many digits of an id to show; 12 by default"),
    porcelain: flag("--porcelain", "one JSON object a line"),
  },
  async run({ path, ref, range, short = 12, porcelain }, cli) {
    const ofText = await cli.call("blame", { path, ref, ...parseLines(range) }).catch((error: unknown) => {
      if (error instanceof RpcError && error.code === "not-text" && MIDI_NAME.test(path)) return null;
      throw error;
    });
    if (ofText === null && range !== undefined) {
      throw usageError(`${path} has notes, not lines.`, "`muse midi note-blame --bar N` blames one bar.");
    }
    if (ofText === null && !cli.json && !porcelain) {
      return (await import("../midi/note-blame.ts")).showNoteBlame(cli, { path, ref });
    }
    const lines = ofText ?? (await notesAsLines(cli, path, ref));
    if (porcelain) return cli.print(lines.map(asJsonLine));
    cli.show(lines, () => render(ofText ?? [], short, cli.zone), { verbatim: true });
  },
});

/** Reports each note as if it were a line, so that programs see the same keys for every kind of file. */
async function notesAsLines(cli: Cli, path: string, ref: string | undefined) {
  const { notes } = await cli.call("midi.note-blame", { path, from: ref });
  return notes.map(({ introduced_by, author, date, message, ...note }, at) => ({
    line: at + 1,
    content: `${note.pitch_name} at ${note.bar === null ? `tick ${note.start_tick}` : `bar ${note.bar}, beat ${note.beat_in_bar}`}`,
    commit_id: introduced_by,
    author,
    committed_at: date,
    message: subjectOf(message),
    note,
  }));
}

function parseLines(range: string | undefined): { start_line?: number; end_line?: number } {
  if (range === undefined) return {};
  const [, first, plus, last] = /^([1-9]\d{0,8})(?:,(?:(\+?)([1-9]\d{0,8}))?)?$/.exec(range) ?? [];
  if (first === undefined) throw usageError(`-L takes lines as in 10,20 or 10,+5, not "${range}".`);
  const start_line = Number(first);
  return { start_line, end_line: last === undefined ? undefined : Number(last) + (plus ? start_line - 1 : 0) };
}

/**
 * Python Muse calls the line number `lineno`. The JSON is ASCII, as Python's is, so printing escapes nothing further.
 */
function asJsonLine(line: { readonly line: number }): string {
  const spell = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify({ ...line, lineno: line.line }).replace(/[^ -~]/g, spell);
}

function render(lines: Result<"blame">, digits: number, zone: TimeZone): string[] {
  const widest = (cells: readonly string[]) => cells.reduce((most, cell) => Math.max(most, cell.length), 0);
  const authors = lines.map(({ author }) => author.replace(/\s+/g, " "));
  const paths = lines.map(({ original_path }) => quoted(original_path));
  const renamed = new Set(paths).size > 1;
  const [authorWidth, pathWidth, numberWidth] = [widest(authors), widest(paths), String(lines.at(-1)?.line).length];
  return lines.map(({ commit_id, committed_at, line, content }, at) => {
    const who = `${authors[at]?.padEnd(authorWidth)} ${zone.format(committed_at).slice(0, 10)}`;
    const path = renamed ? ` ${paths[at]?.padEnd(pathWidth)}` : "";
    return `${yellow(commit_id.slice(0, digits))}${path} ${dim(`(${who} ${String(line).padStart(numberWidth)})`)} ${content}`;
  });
}
