import { usageError } from "../../inputs.ts";
import type { TimeZone } from "../../time-zone.ts";

const WALL_CLOCK =
  /^(?=.)(today|yesterday|\d{4}-\d\d-\d\d)?[ t]?(?:(\d\d?):(\d\d)(?::(\d\d))?(?: ?([+-]\d\d):?(\d\d))?)?$/i;

/** Whether an operand names a checkpoint and not a file. */
export function isCheckpointName(typed: string): boolean {
  return /^\d+$|^\d+[ .]+[a-z]+[ .]+ago$/i.test(typed) || (/\d|day/i.test(typed) && WALL_CLOCK.test(typed));
}

/**
 * Converts a time in the user's zone, as the list shows it, to UTC, which the daemon expects. `edge` picks the first or
 * the last second of the day or minute that was typed.
 */
export function inUtc(
  typed: string | undefined,
  edge: "first" | "last",
  zone: TimeZone,
  now = new Date(),
): string | undefined {
  const match = typed === undefined ? null : WALL_CLOCK.exec(typed.trim());
  if (match === null) return typed;
  const [, day = "", hours, minutes, seconds, zoneHours, zoneMinutes] = match;
  const clock = zone.toWallClock(now);
  // A time of day that is still to come means yesterday: just after midnight, 23:50 is a moment ago.
  const stillToCome = Number(hours) * 60 + Number(minutes) > clock.getUTCHours() * 60 + clock.getUTCMinutes();
  const daysAgo = Number(day === "" ? stillToCome : /^y/i.test(day));
  clock.setUTCDate(clock.getUTCDate() - daysAgo);
  const date = /^\d/.test(day) ? day : clock.toISOString().slice(0, 10);
  const fill = (given: string | undefined, last: number) =>
    String(given ?? (edge === "last" ? last : 0)).padStart(2, "0");
  const offset = zoneHours === undefined ? "Z" : `${zoneHours}:${zoneMinutes}`;
  const time = new Date(`${date}T${fill(hours, 23)}:${fill(minutes, 59)}:${fill(seconds, 59)}${offset}`);
  // Date reads 30 February as 2 March.
  if (time.toJSON() !== null && new Date(date).toISOString().startsWith(date)) {
    return (zoneHours === undefined ? zone.fromWallClock(time) : time).toISOString();
  }
  throw usageError(
    `"${typed}" is not a time.`,
    'Use 14:30, "yesterday 18:00", "10 minutes ago" or "2026-03-21 12:00".',
  );
}
