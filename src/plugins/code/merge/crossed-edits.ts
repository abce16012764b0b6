import { groupBy } from "../../../common/group-by.ts";
import { type CodeSymbol, identityOf } from "../parsing/outline.ts";
import type { SourceFile } from "../parsing/source-file.ts";
import type { Dispute } from "./symbol-merge.ts";
import { mapThree, type Three } from "./three.ts";

const boundName = ({ name, imported }: CodeSymbol) => imported?.binds ?? name;
const usesIn = ({ outline }: SourceFile, name: string) => outline.references.get(name) ?? 0;

/**
 * Finds places where one side's edit relies on something that the other side removed. A merge by symbol must have none.
 */
export function crossedEdits(files: Three<SourceFile>, merged: SourceFile): Dispute[] {
  return [...lostDefinitions(files, merged), ...changedUnderUse(files, merged), ...lostAdditions(files, merged)];
}

function lostDefinitions(files: Three<SourceFile>, merged: SourceFile): Dispute[] {
  const namesIn = ({ outline }: SourceFile) => new Set(outline.symbols.map(boundName));
  const [left, ours] = [namesIn(merged), namesIn(files.ours)];
  return files.base.outline.symbols
    .filter((symbol) => {
      const name = boundName(symbol);
      return !left.has(name) && usesIn(merged, name) > usesIn(ours.has(name) ? files.theirs : files.ours, name);
    })
    .map((symbol) => ({ symbol, description: "removed or renamed on one side, and newly used on the other" }));
}

/** Overloads are treated together here, because a use of the name may refer to any of them. */
function changedUnderUse(files: Three<SourceFile>, merged: SourceFile): Dispute[] {
  const byName = ({ outline }: SourceFile) => groupBy(outline.symbols, ({ qualified }) => qualified);
  const versions = mapThree(files, byName);
  return [...byName(merged)].flatMap(([qualified, [symbol, ...overloads]]) => {
    const { base, ours, theirs } = mapThree(versions, (symbols) => symbols.get(qualified));
    if (!symbol || !base || !ours || !theirs) return [];
    const isCalled = symbol.kind === "function" || symbol.kind === "method";
    const [inOurs, inTheirs] = [ours, theirs].map((side) =>
      base.every(({ signature }) => side.some((one) => one.signature === signature)),
    );
    const changer = inOurs ? files.theirs : files.ours;
    if (isCalled && inOurs !== inTheirs && usesIn(merged, symbol.name) > usesIn(changer, symbol.name)) {
      return [{ symbol, description: "changed in signature on one side, and newly used on the other" }];
    }
    const above = mapThree({ base, ours, theirs }, ([first]) => first?.usesAbove ?? 0);
    const expected = Math.max(above.ours, above.theirs, above.ours + above.theirs - above.base);
    const sunk = overloads.length === 0 && symbol.usesAbove > expected;
    return sunk ? [{ symbol, description: "moved on one side, to below a use that the other added" }] : [];
  });
}

/** Even unchanged lines can change their meaning, as an indented function does below one that is no longer indented. */
function lostAdditions({ base, ours, theirs }: Three<SourceFile>, merged: SourceFile): Dispute[] {
  const known = new Set([base, merged].flatMap(({ outline }) => outline.symbols.map(identityOf)));
  return [...ours.outline.symbols, ...theirs.outline.symbols]
    .filter((symbol) => !known.has(identityOf(symbol)))
    .map((symbol) => ({ symbol, description: "added on one side, where the other changed what surrounds it" }));
}
