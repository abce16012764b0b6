import type { Language } from "../languages/language.ts";
import { groupBy } from "./outline.ts";
import type { Syntax } from "./syntax.ts";

/** The names that one block or literal has more than once, each as its nodes. These need not be symbols. */
export function redeclarationsIn(root: Syntax, { uniqueNames = {} }: Language): Syntax[][] {
  const paths = new Map(Object.entries(uniqueNames));
  const found: Syntax[][] = [];
  const waiting = [root];
  for (const { children } of waiting) {
    const names: Syntax[] = [];
    for (const child of children) {
      if (child.children.length > 0) waiting.push(child);
      const path = paths.get(child.type);
      const name = path === undefined ? undefined : child.find(path);
      if (name !== undefined) names.push(name);
    }
    if (names.length < 2) continue;
    for (const same of groupBy(names, ({ text }) => text).values()) if (same.length > 1) found.push(same);
  }
  return found;
}
