import { cyan } from "../style.ts";

const HEIGHTS = "▁▂▃▄▅▆▇█";
const EIGHTHS = " ▏▎▍▌▋▊▉";
const WIDEST_SPARKLINE = 64;

export const greatest = (values: readonly number[]) => values.reduce((most, value) => Math.max(most, value), 0);

/** A bar for a chart. It is `width` cells long when `value` equals `full`. */
export function bar(value: number, full: number, width = 24): string {
  const eighths = full > 0 ? Math.round(8 * width * Math.min(1, value / full)) : 0;
  return eighths === 0 ? "" : cyan(("█".repeat(eighths >> 3) + EIGHTHS.charAt(eighths & 7)).trimEnd());
}

/** A one-line chart that starts at `floor`, or else at the smallest value. A long series is averaged down to fit. */
export function sparkline(values: readonly number[], floor?: number): string {
  const width = Math.min(values.length, WIDEST_SPARKLINE);
  const edge = (at: number) => Math.floor((at * values.length) / width);
  const points = Array.from({ length: width }, (_, at) => {
    const stretch = values.slice(edge(at), edge(at + 1));
    return stretch.reduce((total, value) => total + value, 0) / stretch.length;
  });
  const low = floor ?? Math.min(...points);
  const range = Math.max(...points) - low || 1;
  return cyan(points.map((point) => HEIGHTS.charAt(Math.round((7 * (point - low)) / range))).join(""));
}

export const percent = (share: number) => `${Math.round(share * 100)}%`;

export const signed = (value: number, places = 0) => `${value > 0 ? "+" : ""}${value.toFixed(places)}`;
