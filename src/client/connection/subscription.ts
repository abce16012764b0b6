import type { Changed } from "../../rpc/methods/daemon.ts";

/** The changes to a worktree, for `for await`. Leaving the loop unsubscribes. */
export class Subscription implements AsyncIterable<Changed> {
  #pending: Changed | null = null;
  #outcome: { error?: Error } | null = null;
  #wake = () => {};

  constructor(
    readonly id: string,
    /** The clock of the last change that was taken, to resume from. */
    public clock: string,
    private readonly unsubscribe: () => Promise<unknown>,
  ) {}

  /** Changes that the consumer has not taken yet are merged into one. */
  push(changed: Changed): void {
    const older = this.#pending ?? changed;
    const both = (key: "paths" | "refs") => [...new Set([...older[key], ...changed[key]])];
    this.#pending = { ...changed, fresh: older.fresh || changed.fresh, paths: both("paths"), refs: both("refs") };
    this.#wake();
  }

  end(error?: Error): void {
    this.#outcome ??= { error };
    this.#wake();
  }

  async close(): Promise<void> {
    if (this.#outcome !== null) return;
    this.end();
    await this.unsubscribe().catch(() => {});
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Changed> {
    try {
      for (;;) {
        const changed = this.#pending;
        this.#pending = null;
        if (changed !== null) {
          this.clock = changed.clock;
          yield changed;
        } else if (this.#outcome?.error) throw this.#outcome.error;
        else if (this.#outcome !== null) return;
        else {
          await new Promise<void>((resolve) => {
            this.#wake = resolve;
          });
        }
      }
    } finally {
      await this.close();
    }
  }
}
