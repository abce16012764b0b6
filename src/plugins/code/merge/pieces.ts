import { groupBy } from "../../../common/group-by.ts";
import { sameItems } from "../../../core/text/diff3.ts";
import type { CodeSymbol } from "../parsing/outline.ts";
import { mapThree, type Three } from "./three.ts";

/** A symbol with the comments above it, or else one line that belongs to no symbol. */
export interface Item {
  /** The same in each version that has it. */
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
  // Neighbouring edits to what is known by its text alone conflict, as they should among an enum's values.
  if (symbol === undefined || (symbol.kind === "variable" && !symbol.piece?.unordered)) return lines.join("");
  if (symbol.imported === undefined) return `\0${symbol.qualified}${symbol.variant}`;
  return lines.length > 1 ? `\0${lines[0]}${lines.at(-1)}` : lines.join("");
}

/** Cuts the lines of a scope into items, losing none. The last item holds only the blank lines at the end. */
export function itemsOf(lines: readonly string[], first: number, members: readonly CodeSymbol[]): Item[] {
  const starting = groupBy(members, ({ piece }) => String(piece?.first));
  const items: Item[] = [];
  let gap: string[] = [];
  for (let at = 0; at < lines.length; ) {
    const symbols = starting.get(String(first + at)) ?? [];
    const own = lines.slice(at, (symbols[0]?.piece?.last ?? first + at) - first + 1);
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
 * Makes the whole text the key where a version has a key twice, so that equal keys can stand for each other. So too
 * for a line that one side replaced and the other gave a new gap: in prose or a string, that gap would be lost.
 */
export function sharpenKeys(versions: Three<readonly Item[]>): void {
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
