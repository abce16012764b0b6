import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const WORTH_COLLECTING_BYTES = 12 << 20;

/**
 * Gives back the memory that opening a large worktree or a burst of work has left. V8 collects only as it allocates,
 * so a daemon that has gone quiet would otherwise keep its peak for hours. Call it between pieces of work.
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
