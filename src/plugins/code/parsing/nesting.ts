import { UnreadableSource } from "./outline.ts";

const MAX_BRACKET_DEPTH = 1000;
/** A long chain of operators or calls nests without any bracket, a level for each link. */
const MAX_TREE_DEPTH = 10_000;

/** A bracket, or a short string on one line, whose brackets need not be balanced. */
const BRACKET_OR_STRING = /[()[\]{}]|"(?:[^"\\\n]|\\.){0,200}"|'(?:[^'\\\n]|\\.){0,200}'/g;

/** Run before the parser, whose time and memory grow with the depth. */
export function checkBracketDepth(source: string): void {
  let depth = 0;
  for (const [token] of source.matchAll(BRACKET_OR_STRING)) {
    if (")]}".includes(token)) depth = Math.max(0, depth - 1);
    else if (token.length === 1 && ++depth > MAX_BRACKET_DEPTH) {
      throw new UnreadableSource(`its brackets nest deeper than the limit of ${MAX_BRACKET_DEPTH}`);
    }
  }
}

export function checkTreeDepth(depth: number): void {
  if (depth > MAX_TREE_DEPTH) throw new UnreadableSource(`its syntax nests deeper than the limit of ${MAX_TREE_DEPTH}`);
}
