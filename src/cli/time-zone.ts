const MINUTE_MS = 60_000;
/**
 * ICU also accepts names in any letter case, and offsets. The system would read those differently or not at all, so
 * they are left to it.
 */
const ZONE_NAME = /^[A-Z][\w+-]*(\/[A-Z][\w+-]*)*$/;

/** The user's time zone. In the daemon that need not be the process's. */
export class TimeZone {
  static readonly OF_PROCESS = new TimeZone((time) => -new Date(time).getTimezoneOffset());
  static readonly #named = new Map<string, TimeZone>();

  /** `minutesEast` gives the offset from UTC at a time in milliseconds. */
  private constructor(private readonly minutesEast: (time: number) => number) {}

  /** Returns null for a name that is not in the time zone database, such as a POSIX rule. */
  static named(name: string): TimeZone | null {
    const known = TimeZone.#named.get(name);
    if (known !== undefined || !ZONE_NAME.test(name)) return known ?? null;
    let format: Intl.DateTimeFormat;
    try {
      format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
    } catch {
      return null;
    }
    const zone = new TimeZone((time) => {
      const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(time)) ?? [];
      return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
    });
    TimeZone.#named.set(name, zone);
    return zone;
  }

  /** As `2026-03-21 13:00:00 +0100`. */
  format(timestamp: string): string {
    const time = Date.parse(timestamp);
    if (Number.isNaN(time)) return timestamp;
    const east = this.minutesEast(time);
    const wall = new Date(time + east * MINUTE_MS).toISOString().slice(0, 19).replace("T", " ");
    const zone = Math.floor(Math.abs(east) / 60) * 100 + (Math.abs(east) % 60);
    return `${wall} ${east < 0 ? "-" : "+"}${String(zone).padStart(4, "0")}`;
  }

  /** A date whose UTC fields read what the clocks of this zone show at that time. */
  toWallClock(time: Date): Date {
    return new Date(time.getTime() + this.minutesEast(time.getTime()) * MINUTE_MS);
  }

  /**
   * The inverse of `toWallClock`. For a time that a clock change repeats or skips, the offset before the change is
   * used.
   */
  fromWallClock(wall: Date): Date {
    const day = 1440 * MINUTE_MS;
    const at = (east: number) => wall.getTime() - east * MINUTE_MS;
    const before = this.minutesEast(wall.getTime() - day);
    const after = this.minutesEast(wall.getTime() + day);
    const fits = (east: number) => this.minutesEast(at(east)) === east;
    return new Date(at(!fits(before) && fits(after) ? after : before));
  }
}
