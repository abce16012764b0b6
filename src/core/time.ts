import { defined } from "../common/defined.ts";
import { refusal } from "./errors.ts";

let latestMicros = 0;

/**
 * The current time in Python's format. Successive calls differ, so commits made in one millisecond keep their order.
 */
export function timestamp(): string {
  latestMicros = Math.max(latestMicros + 1, Date.now() * 1000);
  return formatTimestamp(latestMicros);
}

/**
 * Formats a time as Python does, with six digits of fraction or none. Commit ids hash this text, and Python would
 * rewrite any other form.
 */
export function formatTimestamp(micros: number): string {
  const fraction = micros % 1e6;
  const seconds = new Date((micros - fraction) / 1000).toISOString().slice(0, 19);
  return `${seconds}${fraction === 0 ? "" : `.${String(fraction).padStart(6, "0")}`}+00:00`;
}

const DAY = 86_400_000;
const UNITS: Readonly<Record<string, number>> = {
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: DAY,
  week: 7 * DAY,
  month: 30 * DAY,
  year: 365 * DAY,
};

/** The first and last millisecond of what a user means by a date. Without a zone it is UTC. */
export function parseDate(typed: string, now = Date.now()): { first: number; last: number } {
  const text = typed.trim().toLowerCase();
  const span = (first: number, length: number) => ({ first, last: first + length - 1 });
  if (text === "today") return span(now - (now % DAY), DAY);
  if (text === "yesterday") return span(now - (now % DAY) - DAY, DAY);
  const [, amount, unit = ""] = /^(\d+)[ .]+([a-z]+?)s?[ .]+ago$/.exec(text) ?? [];
  if (Object.hasOwn(UNITS, unit)) return span(now - Number(amount) * defined(UNITS[unit]), 1);
  const [, day, time, zone] =
    /^(\d{4}-\d\d-\d\d)(?:[ t](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const first = Date.parse(`${day}T${time ?? "00:00"}${zone?.toUpperCase() ?? "Z"}`);
  // Date.parse reads 30 February as 2 March.
  if (!Number.isNaN(first) && new Date(`${day}T00:00Z`).toISOString().startsWith(`${day}`)) {
    return span(first, time === undefined ? DAY : 1000);
  }
  throw refusal(
    "bad-date",
    `"${typed}" is not a date.`,
    'Use today, yesterday, "3 days ago", 2026-03-21 or "2026-03-21 12:00:00".',
  );
}
