import type { FileReport } from "../../rpc/shapes.ts";
import { type Content, element } from "./dom.ts";

const MAX_LINES = 5000;
const KINDS: Readonly<Record<string, string>> = { "+": "added", "-": "removed", "~": "changed" };

const kindOf = (line: string) => KINDS[line.charAt(0)];

const leftOut = (lines: number) =>
  lines > MAX_LINES &&
  element("p", { class: "faint" }, `and ${lines - MAX_LINES} more lines, which \`muse diff\` prints`);

/** The change in its domain's own words: notes, symbols, or whatever a plugin reads. */
export function renderMeaning({ meaning }: FileReport): Content {
  if (meaning === null || meaning.lines.length === 0) return null;
  const items = meaning.lines.slice(0, MAX_LINES).map((line) => element("li", { class: kindOf(line) }, line));
  return element(
    "ul",
    { class: "meaning", tabindex: 0, "aria-label": "What changed" },
    items,
    leftOut(meaning.lines.length),
  );
}

export function renderPatch({ hunks }: FileReport): Content {
  if (hunks.length === 0) return null;
  const rows: HTMLElement[] = [];
  const cell = (text: string | number) => element("td", {}, String(text));
  let total = 0;
  for (const { old_start, new_start, lines } of hunks) {
    let [older, newer] = [old_start, new_start];
    if (total > 0 && total < MAX_LINES) rows.push(element("tr", { class: "gap" }, element("td", { colspan: 3 }, "⋯")));
    for (const line of lines.slice(0, Math.max(0, MAX_LINES - total))) {
      const [inOld, inNew] = [/^[ -]/.test(line), /^[ +]/.test(line)];
      const numbers = [cell(inOld ? older++ : ""), cell(inNew ? newer++ : "")];
      rows.push(element("tr", { class: kindOf(line) }, numbers, cell(line)));
    }
    total += lines.length;
  }
  return element(
    "div",
    { class: "patch", tabindex: 0, role: "region", "aria-label": "Changed lines" },
    element("table", {}, rows),
    leftOut(total),
  );
}
