import { groupBy } from "../../../common/group-by.ts";
import type { Strategy } from "../../../core/plugin-api/contract.ts";
import { diff3, sameItems } from "../../../core/text/diff3.ts";
import type { CodeSymbol } from "../parsing/outline.ts";
import { disambiguateKeys, type Item, isBlank, isNamed, itemsOf } from "./items.ts";
import { mapThree, type Three } from "./three.ts";
import { weave } from "./weave.ts";

export interface Dispute {
  /** Null for the file as a whole. */
  readonly symbol: CodeSymbol | null;
  readonly description: string;
  readonly dimension?: string;
}

/** Records a dispute, and returns how it is settled. `auto` and `manual` leave it open. */
export type Judge = (dispute: Dispute) => Strategy;

type Lines = readonly string[];

function settled<Value>(strategy: Strategy, sides: Three<readonly Value[]>): readonly Value[] {
  if (strategy === "union") return [...sides.ours, ...sides.theirs];
  return strategy === "base" || strategy === "theirs" ? sides[strategy] : sides.ours;
}

export function mergeLines({ base, ours, theirs }: Three<Lines>, judge: () => Strategy): Lines {
  return diff3(base, ours, theirs).flatMap((stretch) =>
    "agreed" in stretch ? stretch.agreed : settled(judge(), stretch),
  );
}

/**
 * Merges a file or a type as a list of its members and other lines. Every line of the result was written by one of the
 * sides.
 */
export function mergeScope(versions: Three<readonly Item[]>, scope: CodeSymbol | null, judge: Judge): Lines {
  disambiguateKeys(versions);
  const named = mapThree(versions, (items) => new Map(items.filter(isNamed).map((item) => [item.key, item])));
  const order = mergeOrder(versions, scope, judge);

  keepDisputedRemovals(order, versions, named, judge);
  dropSecondPlaces(order, versions, judge);

  const gaps = mapThree(versions, ([first]) => first?.gap ?? []);
  const opening = sameItems(gaps.base, gaps.ours) ? gaps.theirs : gaps.ours;
  const following = new Map(
    [versions.ours, versions.theirs].flatMap((items) => items.map((item, at) => [item, items[at + 1]])),
  );
  const inOneSide = (previous: Item, item: Item) => following.get(previous)?.key === item.key;
  return order.flatMap((item, at) => {
    const { base, ours, theirs } = mapThree(named, (items) => items.get(item.key));
    const both = ours && theirs && (base ? mergeItem({ base, ours, theirs }, judge) : mergeAdded(ours, theirs, judge));
    const previous = order[at - 1];
    // The first item of a scope has no blank lines above it, and needs some once the other side's addition comes before
    // it.
    const pushedDown =
      previous &&
      item.gap.length === 0 &&
      !both &&
      isNamed(item) &&
      isNamed(previous) &&
      !(base || named.base.has(previous.key)) &&
      !inOneSide(previous, item) &&
      !item.symbol?.imported;
    const gap = previous ? (pushedDown && following.get(previous)?.gap) || item.gap : opening;
    return [...gap, ...(both ?? item.lines)];
  });
}

/** The order alone does not show that one side removed what the other edited or moved. */
function keepDisputedRemovals(
  order: Item[],
  versions: Three<readonly Item[]>,
  named: Three<ReadonlyMap<string, Item>>,
  judge: Judge,
): void {
  const placed = new Set(order.map(({ key }) => key));
  const placeOf = (key?: string) => order.findIndex((item) => item.key === key);
  for (const [key, base] of named.base) {
    const [ours, theirs] = [named.ours.get(key), named.theirs.get(key)];
    const kept = ours ?? theirs;
    if (kept === undefined || (ours && theirs) || (sameItems(kept.lines, base.lines) && !placed.has(key))) continue;
    const verdict = judge({
      symbol: base.symbol,
      description: "removed or renamed on one side, and changed on the other",
    });
    const [wanted] = verdict === "union" ? [kept] : settled(verdict, { base: [base], ours: [ours], theirs: [theirs] });
    if (wanted === undefined && placed.has(key)) order.splice(placeOf(key), 1);
    if (wanted !== undefined && !placed.has(key)) {
      const side = ours ? versions.ours : versions.theirs;
      order.splice(placeOf(side.slice(side.indexOf(kept)).find((item) => placeOf(item.key) !== -1)?.key), 0, wanted);
    }
  }
}

/** A symbol that the two sides moved to different places is kept only where the chosen side has it. */
function dropSecondPlaces(order: Item[], versions: Three<readonly Item[]>, judge: Judge): void {
  for (const [key, [first, second]] of groupBy(order.filter(isNamed), ({ key }) => key)) {
    if (first === undefined || second === undefined) continue;
    const verdict = judge({ symbol: first.symbol, description: "put at a different place on each side" });
    const side = versions[verdict === "theirs" ? "theirs" : "ours"];
    const at = side.findIndex((item) => item.key === key);
    const [upper, lower] = [order.indexOf(first), order.lastIndexOf(second)];
    const [keep, drop] = order[lower - 1]?.key === side[at - 1]?.key ? [lower, upper] : [upper, lower];
    order[keep] = side[at] ?? first;
    order.splice(drop, 1);
  }
}

/**
 * The items of the result, in order. For an item that both sides have, it returns the version whose blank lines above
 * were changed.
 */
function mergeOrder(versions: Three<readonly Item[]>, scope: CodeSymbol | null, judge: Judge): Item[] {
  const keys = mapThree(versions, (items) => items.map(({ key }) => key));
  const byKey = mapThree(versions, (items) => new Map(items.map((item) => [item.key, item])));
  return diff3(keys.base, keys.ours, keys.theirs).flatMap((stretch) => {
    if ("agreed" in stretch) {
      return stretch.agreed.flatMap((key) => {
        const { base, ours, theirs } = mapThree(byKey, (items) => items.get(key));
        return (ours && theirs && base && sameItems(base.gap, ours.gap) ? theirs : (ours ?? theirs)) ?? [];
      });
    }
    const itemsAt = (side: keyof Three<unknown>) => stretch[side].flatMap((key) => byKey[side].get(key) ?? []);
    const sides = { base: itemsAt("base"), ours: itemsAt("ours"), theirs: itemsAt("theirs") };
    const woven = weave(sides, versions);
    if (woven !== null) return woven;
    const changed = sides.base.filter(({ key }) => !stretch.ours.includes(key) && !stretch.theirs.includes(key));
    const description =
      sides.base.length === 0 ? "both sides added at one place, where order matters" : "changed on both sides";
    const symbol = changed.find((item) => item.symbol)?.symbol ?? null;
    return settled(judge({ symbol: symbol ?? scope, description, dimension: symbol ? undefined : "structure" }), sides);
  });
}

function mergeAdded(ours: Item, theirs: Item, judge: Judge): Lines {
  if (sameItems(ours.lines, theirs.lines)) return ours.lines;
  const verdict = judge({ symbol: ours.symbol, description: "added on both sides with different content" });
  return settled(verdict, { base: [], ours: ours.lines, theirs: theirs.lines });
}

function mergeItem(item: Three<Item>, judge: Judge): Lines {
  const { symbol } = item.ours;
  const lines = mapThree(item, ({ lines }) => lines);
  if (sameItems(lines.base, lines.ours)) return lines.theirs;
  if (sameItems(lines.base, lines.theirs) || sameItems(lines.ours, lines.theirs)) return lines.ours;
  const stretches = diff3(lines.base, lines.ours, lines.theirs);
  if (stretches.every((stretch) => "agreed" in stretch)) return stretches.flatMap(({ agreed }) => agreed);

  if (Object.values(item).every(({ symbols }) => symbols.length === 1) && item.ours.symbol?.members.length) {
    const inner = mapThree(item, ({ lines, first, symbol }) => itemsOf(lines, first, symbol?.members ?? []));
    return mergeScope(inner, symbol, judge);
  }
  const changed = (dimension?: string) => () => judge({ symbol, description: "changed on both sides", dimension });
  if (symbol?.imported && !symbol.imported.ordered) {
    return stretches.flatMap((stretch) =>
      "agreed" in stretch ? stretch.agreed : (joinImportedNames(stretch) ?? settled(changed()(), stretch)),
    );
  }
  const headLength = ({ symbol, first }: Item) => (symbol?.segment?.declaration ?? first) - first;
  return [
    ...mergeLines(
      mapThree(item, (one) => one.lines.slice(0, headLength(one))),
      changed("metadata"),
    ),
    ...mergeLines(
      mapThree(item, (one) => one.lines.slice(headLength(one))),
      changed(),
    ),
  ];
}

/**
 * Joins the lines that both sides added at the same place inside an import. Null unless each line is independent of the
 * others.
 */
function joinImportedNames({ base, ours, theirs }: Three<Lines>): Lines | null {
  const hasComment = (line: string) => /\/[/*]|#/.test(line);
  const isOpen = (line: string) => line.split(/[({]|\/\*/).length !== line.split(/[)}]|\*\//).length;
  const shared = theirs.filter((line) => ours.includes(line));
  if (base.length > 0 || [...ours, ...theirs].some(isOpen) || shared.some(hasComment)) return null;
  const both = [...ours, ...theirs.filter((line) => !shared.includes(line))];
  return both.some((line) => isBlank(line) || hasComment(line)) ? both : both.sort();
}
