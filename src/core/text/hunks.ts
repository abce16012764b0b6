import { defined } from "../../common/defined.ts";
import { diffSequences, type Region } from "./sequence-diff.ts";
import { readable } from "./text.ts";

/** As in a unified diff: lines count from 1, and each starts with a space, `-`, `+` or `\`. */
export interface Hunk {
  readonly old_start: number;
  readonly old_lines: number;
  readonly new_start: number;
  readonly new_lines: number;
  readonly lines: string[];
}

export interface HunkOptions {
  /** Unchanged lines around each hunk. */
  readonly context?: number;
  /** Lines count as equal if they differ only in white space, or only in its amount. */
  readonly ignoredSpace?: "all" | "amount";
}

/** A hunk that removes every line, and one that adds every line. */
export function replacingHunks(before: readonly string[], after: readonly string[]): Hunk[] {
  return [...unifiedHunks(before, []), ...unifiedHunks([], after)];
}

export function unifiedHunks(
  before: readonly string[],
  after: readonly string[],
  { context = 3, ignoredSpace }: HunkOptions = {},
): Hunk[] {
  const keyOf = (line: string) => line.replace(/[ \t\n\v\f\r]+/g, ignoredSpace === "all" ? "" : " ").replace(/ $/, "");
  const keysOf = (lines: readonly string[]) => (ignoredSpace === undefined ? lines : lines.map(keyOf));
  const groups: Region[][] = [];
  let previousEnd = Number.NEGATIVE_INFINITY;
  for (const region of diffSequences(keysOf(before), keysOf(after))) {
    if (region.aStart - previousEnd > 2 * context) groups.push([]);
    groups.at(-1)?.push(region);
    previousEnd = region.aEnd;
  }
  return groups.map((group) => hunkOf(group, before, after, context));
}

function hunkOf(group: readonly Region[], before: readonly string[], after: readonly string[], context: number): Hunk {
  const lines: string[] = [];
  const add = (sign: string, source: readonly string[]) => {
    for (const line of source) {
      if (line.endsWith("\n")) lines.push(sign + readable(line.slice(0, -1)));
      else lines.push(sign + readable(line), "\\ No newline at end of file");
    }
  };
  const lead = Math.min(context, defined(group[0]).aStart);
  const oldStart = defined(group[0]).aStart - lead;
  const newStart = defined(group[0]).bStart - lead;
  let [oldEnd, newEnd] = [oldStart, newStart];
  for (const { aStart, aEnd, bStart, bEnd } of group) {
    add(" ", after.slice(newEnd, bStart));
    add("-", before.slice(aStart, aEnd));
    add("+", after.slice(bStart, bEnd));
    [oldEnd, newEnd] = [aEnd, bEnd];
  }
  const tail = after.slice(newEnd, newEnd + context);
  add(" ", tail);
  const oldLines = oldEnd + tail.length - oldStart;
  const newLines = newEnd + tail.length - newStart;
  return {
    old_start: oldStart + Math.sign(oldLines),
    old_lines: oldLines,
    new_start: newStart + Math.sign(newLines),
    new_lines: newLines,
    lines,
  };
}
