/** Work that has run for this long is probably waiting, as on a network, or is going to take much longer. */
const SLOW_MS = 250;

/**
 * Limits how many jobs run at once, and queues the others in order. Many quick jobs gain nothing from more than `quick`
 * threads, and each thread takes memory. Slow jobs must not hold up the rest, so they count only towards `most`.
 */
export class ConcurrencyLimiter {
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #slow = 0;

  constructor(private readonly limits: { readonly quick: number; readonly most: number }) {}

  async run<T>(work: () => Promise<T>): Promise<T> {
    await new Promise<void>((resolve) => {
      this.#waiting.push(resolve);
      this.#admit();
    });
    let isSlow = false;
    const timer = setTimeout(() => {
      isSlow = true;
      this.#slow++;
      this.#admit();
    }, SLOW_MS);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      this.#running--;
      if (isSlow) this.#slow--;
      this.#admit();
    }
  }

  #admit(): void {
    const { quick, most } = this.limits;
    while (this.#waiting.length > 0 && this.#running < Math.min(most, quick + this.#slow)) {
      this.#running++;
      this.#waiting.shift()?.();
    }
  }
}
