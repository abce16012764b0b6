import { type CodeSymbol, groupBy } from "../parsing/outline.ts";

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

const isImport = (item: Item) => item.symbol?.imported !== undefined;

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

/** Where any version has a key twice, the whole text becomes the key, so that equal keys can stand for each other. */
export function separateNamesakes(versions: readonly (readonly Item[])[]): void {
  const repeated = (items: readonly Item[]) =>
    [...groupBy(items, ({ key }) => key)].filter(([, same]) => same.length > 1);
  const shared = new Set(versions.flatMap(repeated).map(([key]) => key));
  for (const item of versions.flat()) if (shared.has(item.key)) item.key = [...item.gap, ...item.lines].join("");
}

/** Whether its key is its name, and so is unique in its scope. */
export function isNamed({ key }: Item): boolean {
  return key.startsWith("\0");
}

/**
 * Orders what both sides put at one place: imports first and sorted into each other, then ours, then theirs.
 * Null where order has a meaning. `common` holds the items of the scope that are not one side's alone.
 */
export function interleave(ours: readonly Item[], theirs: readonly Item[], common: readonly Item[]): Item[] | null {
  const all = [...ours, ...theirs];
  const indents = new Set(all.map(({ lines }) => /^[ \t]*/.exec(lines[0] ?? "")?.[0]));
  // Neither author chose the order of a series that both add to, and nothing may come between its members.
  const joinsSeries = (added: readonly Item[], others: readonly Item[]) =>
    added.some(
      ({ symbol }) =>
        symbol?.inSeries && [...others, ...common].some((item) => item.symbol?.qualified === symbol.qualified),
    );
  const contested = ours.length > 0 && theirs.length > 0;
  if (contested && (indents.size > 1 || joinsSeries(ours, theirs) || joinsSeries(theirs, ours))) return null;
  const split = (items: readonly Item[]) => {
    const at = items.findIndex((item) => !isImport(item));
    return at === -1 ? [[...items], []] : [items.slice(0, at), items.slice(at)];
  };
  const [ourImports = [], ourRest = []] = split(ours);
  const [theirImports = [], theirRest = []] = split(theirs);
  const sortKey = (item: Item | undefined) => `${item?.symbol?.imported?.module} ${item?.lines[0]}`.toLowerCase();
  const imports: Item[] = [];
  while (ourImports.length > 0 && theirImports.length > 0) {
    imports.push(...(sortKey(theirImports[0]) < sortKey(ourImports[0]) ? theirImports : ourImports).splice(0, 1));
  }
  return [...imports, ...ourImports, ...theirImports, ...ourRest, ...theirRest];
}
