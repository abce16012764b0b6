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
}

/** A hunk that removes every line, and one that adds every line. */
export function replacingHunks(before: readonly string[], after: readonly string[]): Hunk[] {
  return [...unifiedHunks(before, []), ...unifiedHunks([], after)];
}

export function unifiedHunks(
  before: readonly string[],
  after: readonly string[],
  { context = 3 }: HunkOptions = {},
): Hunk[] {
  const groups: Region[][] = [];
  let previousEnd = Number.NEGATIVE_INFINITY;
  for (const region of diffSequences(before, after)) {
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
    add(" ", before.slice(oldEnd, aStart));
    add("-", before.slice(aStart, aEnd));
    add("+", after.slice(bStart, bEnd));
    [oldEnd, newEnd] = [aEnd, bEnd];
  }
  const tail = before.slice(oldEnd, oldEnd + context);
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
