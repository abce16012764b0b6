import { LANGUAGES } from "../languages/index.ts";
import { type CodeSymbol, groupBy } from "../parsing/outline.ts";
import type { SourceFile } from "../parsing/source-file.ts";
import { isBlank } from "./pieces.ts";
import { type Dispute, mapThree, type Three } from "./symbol-merge.ts";

const identityOf = ({ qualified, variant }: CodeSymbol) => qualified + variant;
const definitionsIn = ({ outline }: SourceFile) => groupBy(outline.symbols, identityOf);

/** As `definitionsIn`, for the names that the language reads in any letter case. Only ASCII letters are folded. */
function caselessDefinitionsIn({ language, outline }: SourceFile): Map<string, CodeSymbol[]> {
  const sets = language === "Markdown" ? undefined : LANGUAGES[language].caseless;
  return groupBy(
    outline.symbols.filter(({ kind }) => sets?.[kind]),
    (symbol) => `${sets?.[symbol.kind]} ${identityOf(symbol).replace(/[A-Z]/g, (letter) => letter.toLowerCase())}`,
  );
}

/** What is wrong with a merged file that was wrong with neither side. */
export function newFaults({ ours, theirs }: Three<SourceFile>, merged: SourceFile): Dispute[] {
  const { errorLines } = merged.outline;
  const [our, their] = [ours, theirs].map(({ outline }) => outline.errorLines.length);
  if (errorLines.length > Math.max(our ?? 0, their ?? 0)) {
    return [{ symbol: null, description: `the merged text has a syntax error at line ${errorLines[0]}` }];
  }
  const doubledBy = (namesakesIn: typeof definitionsIn) => {
    const sides = [ours, theirs].map(namesakesIn);
    return [...namesakesIn(merged)].flatMap(([identity, same]) => {
      const allowed = Math.max(1, ...sides.map((side) => side.get(identity)?.length ?? 0));
      // Such blocks may be opened again; what counts is what they hold.
      const reopened = same.every(({ kind, members }) => (kind === "impl" || kind === "module") && members.length > 0);
      return same.length > allowed && !reopened ? [same] : [];
    });
  };
  const exact = doubledBy(definitionsIn);
  const doubled = exact.length > 0 ? exact : doubledBy(caselessDefinitionsIn);
  const inside = new Set(doubled.flat().flatMap(({ members }) => members));
  if (doubled.length === 0) return newRedeclarations([ours, theirs], merged);
  return doubled.flatMap((same) => {
    const [symbol] = same;
    const description = `defined twice in the merged text, at lines ${same.map(({ line }) => line).join(" and ")}`;
    return symbol === undefined || inside.has(symbol) ? [] : [{ symbol, description }];
  });
}

function newRedeclarations(sides: readonly SourceFile[], merged: SourceFile): Dispute[] {
  const byName = ({ outline }: SourceFile) => groupBy(outline.redeclared, ({ name }) => name);
  const before = sides.map(byName);
  const count = (groups: SourceFile["outline"]["redeclared"] = []) => groups.flatMap(({ lines }) => lines).length;
  return [...byName(merged)]
    .filter(([name, groups]) => before.every((side) => count(groups) > count(side.get(name))))
    .map(([name, groups]) => ({
      symbol: null,
      description: `${name} is defined twice in the merged text, at lines ${groups.flatMap(({ lines }) => lines).join(" and ")}`,
    }));
}

/** The symbols that one side removed and the other moved. To a line merge that is the same removal and an addition. */
export function revivedDefinitions(files: Three<SourceFile>, merged: SourceFile): Dispute[] {
  if (Object.values(files).some(({ outline }) => outline.errorLines.length > 0)) return [];
  const { base, ours, theirs } = mapThree(files, definitionsIn);
  const revived = merged.outline.symbols.filter((symbol) => {
    const identity = identityOf(symbol);
    return base.has(identity) && ours.has(identity) !== theirs.has(identity);
  });
  const inside = new Set(revived.flatMap(({ members }) => members));
  return revived
    .filter((symbol) => !inside.has(symbol))
    .map((symbol) => ({ symbol, description: "removed or renamed on one side, and moved on the other" }));
}

/** The symbols that one side took away while the other came to use them. */
export function lostDefinitions(files: Three<SourceFile>, merged: SourceFile): Dispute[] {
  const namesIn = ({ outline }: SourceFile) => new Set(outline.symbols.map(({ name }) => name));
  const [left, ours] = [namesIn(merged), namesIn(files.ours)];
  const uses = ({ outline }: SourceFile, name: string) => outline.references.get(name) ?? 0;
  return files.base.outline.symbols
    .filter(
      ({ name }) => !left.has(name) && uses(merged, name) > uses(ours.has(name) ? files.theirs : files.ours, name),
    )
    .map((symbol) => ({ symbol, description: "removed or renamed on one side, and newly used on the other" }));
}

/**
 * Whether each line occurs as often as the two sides' changes together call for. It is the net under the symbol
 * merge: whatever that got wrong, no line is dropped, doubled or brought back.
 */
export function accountsForEveryLine(versions: Three<readonly string[]>, merged: readonly string[]): boolean {
  const tally = (lines: readonly string[]) => groupBy(lines, (line) => line);
  const [counts, result] = [mapThree(versions, tally), tally(merged)];
  return [...new Set([...versions.ours, ...versions.theirs, ...merged])].every((line) => {
    const { base, ours, theirs } = mapThree(counts, (count) => count.get(line)?.length ?? 0);
    const apart = ours + theirs - base;
    // Where both sides went the same way, they may have made the very same change.
    const alike = (ours - base) * (theirs - base) > 0 ? (ours > base ? Math.max : Math.min)(ours, theirs) : apart;
    const found = result.get(line)?.length ?? 0;
    return isBlank(line) || (found >= Math.min(apart, alike) && found <= Math.max(apart, alike));
  });
}
