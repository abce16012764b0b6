import { randomUUID } from "node:crypto";

const MAX_PATHS = 20_000;

/**
 * Records which paths changed when. A clock includes this log's id, so a clock from another daemon is treated as
 * unknown.
 */
export class ChangeLog {
  readonly #instance = randomUUID().slice(0, 8);
  /** Oldest change first. */
  readonly #ticks = new Map<string, number>();
  #tick = 0;
  #forgottenUpTo = 0;
  #advanced = false;

  get clock(): string {
    return `${this.#instance}:${this.#tick}`;
  }

  /** Notes a change that the next `publish` makes visible. Null stands for HEAD or the operation in progress. */
  record(path: string | null): void {
    this.#advanced = true;
    if (path === null || this.#forgottenUpTo > this.#tick) return;
    this.#ticks.delete(path);
    this.#ticks.set(path, this.#tick + 1);
    if (this.#ticks.size > MAX_PATHS) this.forget();
  }

  /** Drops the list of changes, so that a clock from before the next `publish` is treated as too old. */
  forget(): void {
    this.#advanced = true;
    this.#ticks.clear();
    this.#forgottenUpTo = this.#tick + 1;
  }

  publish(): void {
    if (this.#advanced) this.#tick++;
    this.#advanced = false;
  }

  /** Null if the clock is unknown, or too old. */
  since(clock: string): string[] | null {
    const [instance, digits] = clock.split(":");
    const tick = Number(digits);
    if (instance !== this.#instance || !(tick >= this.#forgottenUpTo && tick <= this.#tick)) return null;
    const paths = [];
    if (tick < this.#tick) for (const [path, at] of this.#ticks) if (at > tick) paths.push(path);
    return paths;
  }
}
