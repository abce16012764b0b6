// Hunks are decoded for people to read, but a program that applies them compares bytes. This file bridges the two.
import type { FileReport } from "../../rpc/shapes.ts";

type Hunk = FileReport["hunks"][number];

const BOM = "\ufeff";

/** Whether the hunks, as `withByteOrderMark` gives them, hold the file's own bytes. */
export function areHunksExact({ old_encoding, new_encoding, hunks }: FileReport): boolean {
  const encodings = [old_encoding, new_encoding].filter((name) => name !== null);
  if (new Set(encodings.map((name) => name === "utf-8-bom")).size > 1) return false;
  if (encodings.some((name) => name.startsWith("utf-16"))) return false;
  return !encodings.includes("8-bit") || hunks.every(({ lines }) => lines.every((line) => !/\P{ASCII}/u.test(line)));
}

/** Puts the mark back at the start of each side's first line. */
export function withByteOrderMark(file: FileReport): Hunk[] {
  const [first, ...others] = file.hunks;
  const marked = (file.old_encoding ?? file.new_encoding) === "utf-8-bom" && areHunksExact(file);
  if (!marked || first === undefined || first.old_start > 1) return file.hunks;
  let [oldMark, newMark] = [BOM, BOM];
  const lines = first.lines.flatMap((line) => {
    const [sign, text] = [line.slice(0, 1), line.slice(1)];
    const [older, newer] = [`-${oldMark}${text}`, `+${newMark}${text}`];
    const shared = oldMark === newMark ? ` ${oldMark}${text}` : [older, newer];
    if (sign === " " || sign === "-") oldMark = "";
    if (sign === " " || sign === "+") newMark = "";
    return { " ": shared, "-": older, "+": newer }[sign] ?? line;
  });
  return [{ ...first, lines }, ...others];
}
