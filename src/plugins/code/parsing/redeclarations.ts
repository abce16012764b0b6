import { groupBy } from "../../../common/group-by.ts";
import type { Language } from "../languages/language.ts";
import type { Syntax } from "./syntax.ts";

/** The names that one block or literal has more than once, each with its offsets. These need not be symbols. */
export function redeclarationsIn(root: Syntax, { uniqueNames = {} }: Language): { name: string; starts: number[] }[] {
  const readers = new Map(Object.entries(uniqueNames));
  const found: { name: string; starts: number[] }[] = [];
  const waiting = [root];
  for (const { children } of waiting) {
    const names: { name: string; start: number }[] = [];
    for (const child of children) {
      if (child.children.length > 0) waiting.push(child);
      const reader = readers.get(child.type);
      const given = typeof reader === "string" ? child.find(reader)?.text : reader?.(child);
      for (const name of [given ?? []].flat()) names.push({ name, start: child.start });
    }
    if (names.length < 2) continue;
    for (const [name, same] of groupBy(names, (one) => one.name)) {
      if (same.length > 1) found.push({ name, starts: same.map(({ start }) => start) });
    }
  }
  return found;
}
