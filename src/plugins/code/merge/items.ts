import { groupBy } from "../../../common/group-by.ts";
import { sameItems } from "../../../core/text/diff3.ts";
import type { CodeSymbol } from "../parsing/outline.ts";
import { mapThree, type Three } from "./three.ts";

/** A symbol with the comments above it, or else one line that belongs to no symbol. */
export interface Item {
  /** Identifies the item across versions. */
  key: string;
  /** The blank lines above it. */
  readonly gap: readonly string[];
  readonly lines: readonly string[];
  /** The line of the file that `lines` starts at. */
  readonly first: number;
  readonly symbol: CodeSymbol | null;
  /** What it declares: several names may share a statement. */
  readonly symbols: readonly CodeSymbol[];
}

export const isBlank = (line: string) => /^[ \t\r\n]*$/.test(line);

function keyOf([symbol]: readonly CodeSymbol[], lines: readonly string[]): string {
  // An item that is identified only by its text conflicts with edits next to it. That is right for an enum's values.
  if (symbol === undefined || (symbol.kind === "variable" && !symbol.segment?.unordered)) return lines.join("");
  if (symbol.imported === undefined) return `\0${symbol.qualified}${symbol.variant}`;
  return lines.length > 1 ? `\0${lines[0]}${lines.at(-1)}` : lines.join("");
}

/** Cuts the lines of a scope into items, losing none. The last item holds only the blank lines at the end. */
export function itemsOf(lines: readonly string[], first: number, members: readonly CodeSymbol[]): Item[] {
  const starting = groupBy(members, ({ segment }) => String(segment?.first));
  const items: Item[] = [];
  let gap: string[] = [];
  for (let at = 0; at < lines.length; ) {
    const symbols = starting.get(String(first + at)) ?? [];
    const own = lines.slice(at, (symbols[0]?.segment?.last ?? first + at) - first + 1);
    if (symbols.length === 0 && own.every(isBlank)) gap.push(...own);
    else {
      items.push({ key: keyOf(symbols, own), gap, lines: own, first: first + at, symbol: symbols[0] ?? null, symbols });
      gap = [];
    }
    at += own.length;
  }
  return [...items, { key: "", gap, lines: [], first: first + lines.length, symbol: null, symbols: [] }];
}

/**
 * If a version has the same key twice, the whole text becomes the key, so that items with equal keys are
 * interchangeable. The same is done for a line that one side replaced and the other gave new blank lines above, because
 * in prose or a string those would be lost.
 */
export function disambiguateKeys(versions: Three<readonly Item[]>): void {
  const { base, ours, theirs } = mapThree(versions, (items) => groupBy(items, ({ key }) => key));
  const vague = new Set(
    [base, ours, theirs].flatMap((groups) => [...groups].flatMap(([key, same]) => (same.length > 1 ? key : []))),
  );
  for (const { key, symbol, gap } of versions.base) {
    const [kept, second] = [ours, theirs].flatMap((side) => side.get(key) ?? []);
    if (symbol === null && kept && !second && !sameItems(kept.gap, gap)) vague.add(key);
  }
  for (const item of Object.values(versions).flat())
    if (vague.has(item.key)) item.key = [...item.gap, ...item.lines].join("");
}

/** Whether its key is its name, and so is unique in its scope. */
export function isNamed({ key }: Item): boolean {
  return key.startsWith("\0");
}
