import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const WORTH_COLLECTING_BYTES = 12 << 20;

/**
 * Returns memory to the system after a large worktree was opened or a burst of work has ended. V8 collects garbage only
 * while it allocates, so a quiet daemon would otherwise keep its peak for hours. Call it between jobs.
 */
export class MemoryTrimmer {
  #heapAfterLast = getHeapStatistics().total_heap_size;

  trim(): void {
    const heap = getHeapStatistics().total_heap_size;
    this.#heapAfterLast = Math.min(this.#heapAfterLast, heap);
    if (heap - this.#heapAfterLast < Math.max(WORTH_COLLECTING_BYTES, this.#heapAfterLast / 4)) return;
    setFlagsFromString("--expose-gc");
    // The first pass frees, and the second compacts what that left half empty.
    runInNewContext("gc(); gc();");
    this.#heapAfterLast = getHeapStatistics().total_heap_size;
  }
}
