import type { Result } from "../../../rpc/methods/index.ts";
import { defineCommand } from "../../cli/command.ts";
import { count, flag, operand, text, usageError } from "../../cli/inputs.ts";
import { dim, localTime, quoted, yellow } from "../../cli/style.ts";

export const blame = defineCommand({
  summary: "Show the commit that wrote each line of a file",
  inputs: {
    path: operand("<file>", "a committed file", "file"),
    ref: text("-r, --ref <revision>", "the version to blame; HEAD by default", "revision"),
    range: text("-L, --lines <range>", "only these lines, as in 10,20 or 10,+5 or 10,"),
    short: count("--short <n>", "how many digits of an id to show; 12 by default"),
    porcelain: flag("--porcelain", "one JSON object a line"),
  },
  async run({ path, ref, range, short = 12, porcelain }, cli) {
    const lines = await cli.call("blame", { path, ref, ...parseLines(range) });
    if (porcelain) return cli.print(lines.map(asJsonLine));
    cli.show(lines, () => render(lines, short), { verbatim: true });
  },
});

function parseLines(range: string | undefined): { start_line?: number; end_line?: number } {
  if (range === undefined) return {};
  const [, first, plus, last] = /^([1-9]\d{0,8})(?:,(?:(\+?)([1-9]\d{0,8}))?)?$/.exec(range) ?? [];
  if (first === undefined) throw usageError(`-L takes lines as in 10,20 or 10,+5, not "${range}".`);
  const start_line = Number(first);
  return { start_line, end_line: last === undefined ? undefined : Number(last) + (plus ? start_line - 1 : 0) };
}

/** Python Muse calls the number `lineno`. In ASCII, as there, so that printing has nothing to defuse. */
function asJsonLine(line: Result<"blame">[number]): string {
  const spell = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify({ ...line, lineno: line.line }).replace(/[^ -~]/g, spell);
}

function render(lines: Result<"blame">, digits: number): string[] {
  const widest = (cells: readonly string[]) => cells.reduce((most, cell) => Math.max(most, cell.length), 0);
  const authors = lines.map(({ author }) => author.replace(/\s+/g, " "));
  const paths = lines.map(({ original_path }) => quoted(original_path));
  const renamed = new Set(paths).size > 1;
  const [authorWidth, pathWidth, numberWidth] = [widest(authors), widest(paths), String(lines.at(-1)?.line).length];
  return lines.map(({ commit_id, committed_at, line, content }, at) => {
    const who = `${authors[at]?.padEnd(authorWidth)} ${localTime(committed_at).slice(0, 10)}`;
    const path = renamed ? ` ${paths[at]?.padEnd(pathWidth)}` : "";
    return `${yellow(commit_id.slice(0, digits))}${path} ${dim(`(${who} ${String(line).padStart(numberWidth)})`)} ${content}`;
  });
}
