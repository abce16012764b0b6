import { groupBy } from "../../../common/group-by.ts";
import { LANGUAGES } from "../languages/index.ts";
import { type CodeSymbol, identityOf } from "../parsing/outline.ts";
import { type SourceFile, textOf } from "../parsing/source-file.ts";
import { isBlank } from "./items.ts";
import type { Dispute } from "./symbol-merge.ts";
import { mapThree, type Three } from "./three.ts";

const definitionsIn = ({ outline }: SourceFile) => groupBy(outline.symbols, identityOf);

/** As `definitionsIn`, for the names that the language reads in any letter case. Only ASCII letters are folded. */
function caselessDefinitionsIn({ language, outline }: SourceFile): Map<string, CodeSymbol[]> {
  const sets = language === "Markdown" ? undefined : LANGUAGES[language].caseless;
  return groupBy(
    outline.symbols.filter(({ kind }) => sets?.[kind]),
    (symbol) => `${sets?.[symbol.kind]} ${identityOf(symbol).replace(/[A-Z]/g, (letter) => letter.toLowerCase())}`,
  );
}

/** Each variable with the functions of its name, in a language where the two cannot share one. */
function mixedDefinitionsIn({ language, outline }: SourceFile): Map<string, CodeSymbol[]> {
  const symbols = language !== "Markdown" && LANGUAGES[language].oneNamespace ? outline.symbols : [];
  const isMixed = (same: readonly CodeSymbol[]) =>
    same.some(({ kind }) => kind === "variable" || kind === "property") &&
    same.some(({ kind }) => kind === "function" || kind === "method");
  return new Map([...groupBy(symbols, ({ qualified }) => qualified)].filter(([, same]) => isMixed(same)));
}

/** A file that never parsed, for example because of its macros, may gain a few more unparsable lines on each side. */
function newErrorLine(files: Three<SourceFile>, merged: SourceFile): number | undefined {
  const { errorLines } = merged.outline;
  const { base, ours, theirs } = mapThree(files, ({ outline }) => outline.errorLines.length);
  if (errorLines.length <= Math.max(ours, theirs, ours + theirs - base)) return undefined;
  const textAt = ({ bytes, outline }: SourceFile) => {
    const { lines } = textOf(bytes);
    return outline.errorLines.map((line) => lines[line - 1]?.trim());
  };
  const known = new Set([files.ours, files.theirs].flatMap(textAt));
  return errorLines[textAt(merged).findIndex((text) => !known.has(text))];
}

/** The faults in a merged file that neither side had. */
export function newFaults(files: Three<SourceFile>, merged: SourceFile): Dispute[] {
  const { ours, theirs } = files;
  const errorLine = newErrorLine(files, merged);
  if (errorLine !== undefined) {
    return [{ symbol: null, description: `the merged text has a syntax error at line ${errorLine}` }];
  }
  const doubledBy = (namesakesIn: typeof definitionsIn) => {
    const sides = [ours, theirs].map(namesakesIn);
    return [...namesakesIn(merged)].flatMap(([identity, same]) => {
      const allowed = Math.max(1, ...sides.map((side) => side.get(identity)?.length ?? 0));
      // Such blocks may be opened more than once. Only their members must be unique.
      const reopened = same.every(({ kind, members }) => (kind === "impl" || kind === "module") && members.length > 0);
      return same.length > allowed && !reopened ? [same] : [];
    });
  };
  const readings = [definitionsIn, caselessDefinitionsIn, mixedDefinitionsIn];
  const doubled = readings.map(doubledBy).find(({ length }) => length > 0) ?? [];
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

/**
 * The symbols that one side removed and the other moved. A line merge sees the same removal on both sides plus an
 * addition, and brings them back.
 */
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

/**
 * Whether each line occurs as often as the two sides' changes together require. This is the safety net under the symbol
 * merge: whatever that gets wrong, no line is dropped, doubled or brought back.
 */
export function accountsForEveryLine(versions: Three<readonly string[]>, merged: readonly string[]): boolean {
  const tally = (lines: readonly string[]) => groupBy(lines, (line) => line);
  const [counts, result] = [mapThree(versions, tally), tally(merged)];
  return [...new Set([...versions.ours, ...versions.theirs, ...merged])].every((line) => {
    const { base, ours, theirs } = mapThree(counts, (count) => count.get(line)?.length ?? 0);
    const apart = ours + theirs - base;
    // If both sides changed the count in the same direction, they may have made the very same change.
    const alike = (ours - base) * (theirs - base) > 0 ? (ours > base ? Math.max : Math.min)(ours, theirs) : apart;
    const found = result.get(line)?.length ?? 0;
    return isBlank(line) || (found >= Math.min(apart, alike) && found <= Math.max(apart, alike));
  });
}
