import { isUtf8 } from "node:buffer";
import { diff3 } from "./diff3.ts";
import { asLineBytes, decodeText, encodeText, type Text } from "./text.ts";

const MARKER_SIZE = 7;

export interface TextMergeOptions {
  readonly labels: { readonly ours: string; readonly theirs: string };
  /** Keeps both sides of a clash, ours first, with no markers. */
  readonly union?: boolean;
  /** Takes this side of each clash. */
  readonly favour?: "ours" | "theirs";
  readonly markerSize?: number;
}

export interface TextMerge {
  readonly bytes: Buffer;
  /** The line of each opening marker. */
  readonly conflictLines: readonly number[];
  /** Whether `favour` decided anything. */
  readonly favoured: boolean;
}

/** Null if any version is binary. The encoding and the kind of line end merge as properties of the whole file. */
export function mergeText(
  base: Uint8Array,
  ours: Uint8Array,
  theirs: Uint8Array,
  options: TextMergeOptions,
): TextMerge | null {
  const [b, o, t] = [base, ours, theirs].map(decodeText);
  if (!b || !o || !t) return null;
  const encoding = o.encoding === b.encoding ? t.encoding : o.encoding;
  const [baseEnd, ...sideEnds] = [b, o, t].map(lineEndOf);
  const ends = new Set([baseEnd, ...sideEnds]);
  const converted = ends.has("\n") && ends.has("\r\n") && !ends.has("mixed");
  const newEnds = sideEnds.filter((kind) => kind !== null && kind !== baseEnd);
  const end = (newEnds.length > 0 ? newEnds : [baseEnd]).includes("\r\n") ? "\r\n" : "\n";
  const linesOf = ({ lines }: Text) => (converted ? lines.map((line) => line.replace(/\r?\n$/, end)) : lines);

  const lines: string[] = [];
  const conflictLines: number[] = [];
  let favoured = false;
  const add = (more: readonly string[]) => {
    const last = lines.at(-1);
    if (more.length > 0 && last !== undefined && !last.endsWith("\n")) lines[lines.length - 1] = last + end;
    for (const line of more) lines.push(line);
  };
  const mark = (sign: string, label?: string) => {
    const marker = sign.repeat(options.markerSize ?? MARKER_SIZE) + (label === undefined ? "" : ` ${label}`);
    add(options.union ? [] : [asLineBytes(marker.replace(/\s+/g, " ")) + end]);
  };
  for (const stretch of diff3(linesOf(b), linesOf(o), linesOf(t))) {
    if ("agreed" in stretch) {
      add(stretch.agreed);
      continue;
    }
    if (options.favour !== undefined && !options.union) {
      add(stretch[options.favour]);
      favoured = true;
      continue;
    }
    const [head, tail] = commonEnds(stretch.ours, stretch.theirs);
    add(stretch.ours.slice(0, head));
    if (!options.union) conflictLines.push(lines.length + 1);
    mark("<", options.labels.ours);
    add(stretch.ours.slice(head, stretch.ours.length - tail));
    mark("=");
    add(stretch.theirs.slice(head, stretch.theirs.length - tail));
    mark(">", options.labels.theirs);
    add(stretch.ours.slice(stretch.ours.length - tail));
  }
  // Bytes from a legacy code page have no known UTF-16 form.
  if (encoding.startsWith("utf-16") && !isUtf8(Buffer.from(lines.join(""), "latin1"))) return null;
  return { bytes: encodeText({ lines, encoding }), conflictLines, favoured };
}

export function hasConflictMarkers(bytes: Uint8Array): boolean {
  return decodeText(bytes)?.lines.some((line) => /^(<{7}|>{7})(\s|$)/.test(line)) ?? false;
}

/** Null for a file with no line end at all. */
function lineEndOf({ lines }: Text): "\n" | "\r\n" | "mixed" | null {
  const windows = lines.some((line) => line.endsWith("\r\n"));
  const unix = lines.some((line) => line.endsWith("\n") && !line.endsWith("\r\n"));
  if (windows && unix) return "mixed";
  if (windows) return "\r\n";
  return unix ? "\n" : null;
}

function commonEnds(a: readonly string[], b: readonly string[]): [head: number, tail: number] {
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < most && a[head] === b[head]) head++;
  while (head + tail < most && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return [head, tail];
}
