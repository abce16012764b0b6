import { readFileSync } from "node:fs";

function kernelQueueSize(): number {
  try {
    return Number(readFileSync("/proc/sys/fs/inotify/max_queued_events", "latin1")) || 16_384;
  } catch {
    return 16_384;
  }
}

const CLOCK_JUMP_MS = 5000;

/**
 * Detects overflow of the kernel's event queue, which all watches of this thread share. Node does not report an
 * overflow. But it drains the queue in one turn of the event loop, so a turn with nearly a full queue of events is
 * treated as a loss.
 */
export class EventQueue {
  readonly #limit = kernelQueueSize() / 2;
  readonly #listeners = new Set<(reason: string) => void>();
  #count = 0;
  #clockOffset = Date.now() - performance.now();

  /** Returns a function that removes the listener. */
  onLoss(listener: (reason: string) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Counts events. Closed watches count too, because each queues an event that Node does not pass on. */
  count(events: number): void {
    const before = this.#count;
    if (before === 0) {
      setImmediate(() => {
        this.#count = 0;
      });
    }
    this.#count += events;
    if (before < this.#limit && this.#count >= this.#limit)
      this.lose("a burst of events may have overflowed the queue");
  }

  /**
   * Detects that the machine has slept, during which the monotonic clock stands still. Watches can be dead afterwards.
   */
  checkClock(): void {
    const offset = Date.now() - performance.now();
    const jumped = Math.abs(offset - this.#clockOffset) > CLOCK_JUMP_MS;
    this.#clockOffset = offset;
    if (jumped) this.lose("the clock jumped, as after sleep");
  }

  lose(reason: string): void {
    for (const listener of [...this.#listeners]) listener(reason);
  }
}
