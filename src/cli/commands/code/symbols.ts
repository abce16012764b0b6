import { shortId } from "../../../common/abbreviate.ts";
import type { SymbolReport } from "../../../rpc/methods/code.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, operand, text } from "../../inputs.ts";
import { renderSymbolEdit } from "../../render/symbols.ts";
import { bold, dim, plural, quoted, table } from "../../style.ts";
import { address, selection } from "./inputs.ts";

const hashes = flag("--hashes", "show each symbol's content id");

const linesOf = ({ line, end_line }: SymbolReport) => `L${line}${end_line > line ? `–${end_line}` : ""}`;

function byFile(symbols: readonly SymbolReport[], rowOf: (symbol: SymbolReport, name: string) => string[]): Lines {
  const rows = new Map<string, string[][]>(symbols.map(({ path }) => [path, []]));
  for (const symbol of symbols)
    rows.get(symbol.path)?.push(rowOf(symbol, symbol.address.slice(symbol.path.length + 2)));
  return [...rows].map(([path, own]) => [bold(quoted(path)), table(own).map((line) => `  ${line}`)]);
}

function byAddress(symbols: readonly SymbolReport[], withHashes?: boolean): Lines {
  return table(
    symbols.map((one) => [quoted(one.address), one.kind, dim(linesOf(one)), withHashes ? shortId(one.content_id) : ""]),
  );
}

export const cat = defineCommand({
  summary: "Print the committed source of one symbol",
  inputs: { address, at: text("--at <revision>", "the commit; HEAD by default", "revision") },
  async run(params, cli) {
    const render = (symbol: SymbolReport & { source: string }) => [
      dim(`# ${quoted(symbol.address)}  L${symbol.line}–${symbol.end_line}  (${params.at ?? "HEAD"})`),
      symbol.source.replace(/\n$/, ""),
    ];
    cli.show(await cli.call("cat", params), ({ symbols }) => symbols.map(render), { verbatim: true });
  },
});

export const symbols = defineCommand({
  summary: "List the symbols of a commit, by file",
  inputs: { ...selection, hashes, count: flag("--count", "print only how many there are") },
  async run({ hashes, count, ...params }, cli) {
    cli.show(await cli.call("code.symbols", params), ({ symbols }) => [
      !count &&
        byFile(symbols, (one, name) => [one.kind, name, dim(linesOf(one)), hashes ? shortId(one.content_id) : ""]),
      `${plural(symbols.length, "symbol")} in ${plural(new Set(symbols.map(({ path }) => path)).size, "file")}`,
    ]);
  },
});

export const grep = defineCommand({
  summary: "Find symbols by name",
  inputs: {
    pattern: operand("<pattern>", "part of a name, in any letter case"),
    regex: flag("-e, --regex", "read the pattern as a regular expression"),
    ...selection,
    hashes,
  },
  async run({ hashes, ...params }, cli) {
    cli.show(await cli.call("code.grep", params), ({ symbols }) =>
      symbols.length === 0 ? "No symbol matches." : byAddress(symbols, hashes),
    );
  },
});

export const apiSurface = defineCommand({
  summary: "List the public symbols, or how they changed",
  inputs: { ...selection, diff: text("--diff <revision>", "show what changed since this commit", "revision") },
  async run(params, cli) {
    cli.show(await cli.call("code.api-surface", params), ({ symbols, diff }) => {
      if (diff === undefined)
        return [
          byFile(symbols, (one, name) => [one.kind, name, dim(one.signature)]),
          plural(symbols.length, "public symbol"),
        ];
      if (diff.changes.length === 0) return "The public symbols are the same.";
      return [diff.changes.map(renderSymbolEdit), `Version bump: ${diff.sem_ver_bump}`];
    });
  },
});

export const dead = defineCommand({
  summary: "List the symbols that nothing mentions",
  inputs: {
    ...selection,
    exclude_tests: flag("--exclude-tests", "leave out what test files define"),
    private: flag("--private", "leave out public symbols, which others may use"),
  },
  async run(params, cli) {
    cli.show(await cli.call("code.dead", params), ({ symbols }) => [
      byAddress(symbols),
      `${plural(symbols.length, "symbol")} with no reference`,
    ]);
  },
});
