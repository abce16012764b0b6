import { isPlainObject } from "../../common/plain-object.ts";

/** When lists are cut to N items, strings are cut to N times this many characters. */
const CHARACTERS_AN_ITEM = 100;
const NAMES_AN_ITEM = 10;
/** An object with more keys than this is a table by path, and can be cut like a list. */
const MAX_FIELDS = 40;

export interface Shortened {
  readonly value: unknown;
  /** Each place that was cut, as in `files[0].hunks: 12 of 90`. */
  readonly cuts: readonly string[];
}

/** Cuts the longest lists and texts of a result until its JSON fits, so that it keeps its shape. */
export function shorten(result: unknown, maxBytes: number): Shortened {
  const fits = ({ value }: Shortened) => Buffer.byteLength(JSON.stringify(value)) <= maxBytes;
  let best = cutTo(result, 0);
  // The limit is found by doubling and then bisecting, so each trial stays about as small as the answer, however large
  // the result is.
  let [fitting, tooMany] = [0, Number.POSITIVE_INFINITY];
  while (fitting + 1 < tooMany && best.cuts.length > 0) {
    const items = Number.isFinite(tooMany) ? Math.floor((fitting + tooMany) / 2) : 2 * fitting + 1;
    const trial = cutTo(result, items);
    if (fits(trial)) [best, fitting] = [trial, items];
    else tooMany = items;
  }
  return best;
}

function cutTo(result: unknown, items: number): Shortened {
  const cuts: string[] = [];
  const keep = (place: string, length: number, most: number) => {
    if (length > most) cuts.push(`${place || "the result"}: ${most} of ${length}`);
    return most;
  };
  const cut = (value: unknown, place: string): unknown => {
    if (typeof value === "string") return value.slice(0, keep(place, value.length, (items + 1) * CHARACTERS_AN_ITEM));
    if (Array.isArray(value)) {
      // A list of names is small, and shows what was cut from the details beside it, so it is cut less.
      const isOverview = typeof value[0] === "string" && !place.includes("[");
      return value
        .slice(0, keep(place, value.length, isOverview ? items * NAMES_AN_ITEM : items))
        .map((item, at) => cut(item, `${place}[${at}]`));
    }
    if (!isPlainObject(value)) return value;
    const keys = Object.keys(value);
    const kept = keys.slice(0, keep(place, keys.length, Math.max(items, MAX_FIELDS)));
    return Object.fromEntries(kept.map((key) => [key, cut(value[key], place ? `${place}.${key}` : key)]));
  };
  return { value: cut(result, ""), cuts };
}
