import type { Syntax } from "./syntax.ts";

/** Both a range of the text and a range of the tokens. */
export type Span = Pick<Syntax, "start" | "end" | "from" | "to">;

export const between = (first: Span, last: Span): Span => ({
  start: first.start,
  from: first.from,
  end: last.end,
  to: last.to,
});

/** What is left of a span without some that lie inside it. */
export function without(span: Span, holes: readonly Span[]): Span[] {
  const left: Span[] = [];
  let { start, from } = span;
  for (const hole of holes.toSorted((a, b) => a.start - b.start)) {
    if (hole.end <= span.start || hole.start >= span.end) continue;
    left.push({ start, from, end: hole.start, to: hole.from });
    [start, from] = [Math.max(start, hole.end), Math.max(from, hole.to)];
  }
  return [...left, { start, from, end: span.end, to: span.to }];
}
