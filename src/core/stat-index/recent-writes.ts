/** Linux writes a changed page back within about 35 seconds by default. */
const WRITE_BACK_MS = 60_000;
const MAX_FILES = 256;

/**
 * Recently written files, whose fingerprint does not prove their content yet. A write through `mmap` updates a file's
 * times only when it dirties a clean page. Further writes to that page leave no trace until the kernel has written it
 * back.
 */
export class RecentWrites {
  /** When each last changed, oldest first. */
  readonly #changedAt = new Map<string, number>();

  note(path: string, changedAt: number): void {
    if (Date.now() - changedAt < WRITE_BACK_MS) this.restore(path, changedAt);
  }

  restore(path: string, changedAt: number): void {
    this.#changedAt.delete(path);
    this.#changedAt.set(path, changedAt);
    for (const oldest of this.#changedAt.keys()) {
      if (this.#changedAt.size <= MAX_FILES) break;
      this.#changedAt.delete(oldest);
    }
  }

  entries(): [path: string, changedAt: number][] {
    return [...this.#changedAt];
  }

  newestFirst(): string[] {
    return [...this.#changedAt.keys()].reverse();
  }

  /** Whether the kernel has written the file back by now, so that hashing it once more gives a reliable result. */
  isWrittenBack(path: string): boolean {
    return Date.now() - (this.#changedAt.get(path) ?? 0) >= WRITE_BACK_MS;
  }

  forget(path: string): void {
    this.#changedAt.delete(path);
  }
}
