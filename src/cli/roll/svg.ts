import type { RolledFile } from "../../rpc/methods/ui.ts";
import { type Box, drawRoll, type Surface } from "./draw.ts";
import { KEYS, stackLanes } from "./layout.ts";
import { LIGHT } from "./palette.ts";

const [MIN_WIDTH, MAX_WIDTH, PIXELS_A_BEAT] = [1000, 8000, 12];
const [LEGEND, TITLE, ROLL_HEIGHT] = [36, 34, 560];

const round = (value: number) => Math.round(value * 100) / 100;

/** XML has no way to write most control characters, nor half of a surrogate pair. */
const escaped = (text: string) =>
  text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd").replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const bounds = ({ x, y, width, height }: Box) =>
  `x="${round(x)}" y="${round(y)}" width="${round(width)}" height="${round(height)}"`;

/** One picture of all the files, stacked. It is self-contained, with no script, font or link. */
export function rollsAsSvg(files: readonly RolledFile[]): string {
  const longest = files.reduce((most, { roll }) => Math.max(most, roll?.beats ?? 0), 0);
  const width = Math.round(Math.min(MAX_WIDTH, Math.max(MIN_WIDTH, longest * PIXELS_A_BEAT)));
  const parts: string[] = [];
  const surface: Surface = {
    box: (box, colour) => parts.push(`<rect ${bounds(box)} fill="${colour}"/>`),
    note(box, colour, { hollow, opacity }) {
      const paint = hollow ? `fill-opacity="0.15" stroke="${colour}"` : `fill-opacity="${round(opacity)}"`;
      parts.push(`<rect ${bounds(box)} rx="2" fill="${colour}" ${paint}/>`);
    },
    label(text, x, y, colour, { bold, end } = {}) {
      const style = `${bold ? ' font-weight="600"' : ""}${end ? ' text-anchor="end"' : ""}`;
      parts.push(`<text x="${round(x)}" y="${round(y + 4)}" fill="${colour}"${style}>${escaped(text)}</text>`);
    },
  };
  for (const [at, change] of (["added", "removed", "changed", "kept"] as const).entries()) {
    const swatch = { x: 10 + at * 100, y: 14, width: 18, height: 8 };
    surface.note(swatch, LIGHT[change], { hollow: change === "removed", opacity: 1 });
    surface.label(change, swatch.x + 24, 18, LIGHT.ink);
  }
  let top = LEGEND;
  for (const { path, summary, roll } of files) {
    surface.label(`${path}: ${summary}`, 10, top + TITLE / 2, LIGHT.ink, { bold: true });
    top += TITLE;
    const lanes = stackLanes(roll?.tracks ?? [], ROLL_HEIGHT);
    const height = lanes.at(-1)?.bottom;
    if (roll === null || height === undefined) continue;
    const zoom = (width - KEYS - 10) / Math.max(4, roll.beats);
    const view = { x: 0, y: 0, width, height };
    parts.push(`<g transform="translate(0 ${top})">`);
    drawRoll(surface, { roll, lanes, palette: LIGHT, zoom, view, shown: "both", contested: false });
    parts.push("</g>");
    top += height + 10;
  }
  const size = `width="${width}" height="${top}" viewBox="0 0 ${width} ${top}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="system-ui, sans-serif" font-size="11">`,
    `<title>${escaped(files.map(({ path }) => path).join(", "))}</title>`,
    `<rect width="100%" height="100%" fill="${LIGHT.paper}"/>`,
    parts.join("\n"),
    "</svg>\n",
  ].join("\n");
}
