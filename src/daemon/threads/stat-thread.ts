import { Worker } from "node:worker_threads";
import type { FolderStats } from "../../core/stat-index/stat-prefetch.ts";
import { ThreadLink } from "./thread-link.ts";
import type { WorkerProcedures } from "./worker-procedures.ts";

const IDLE_MS = 4000;
const YOUNG_HEAP_MB = 6;

/** The thread that helps to scan large trees. It loads almost no code, so it starts much sooner than a worker. */
export class StatThread {
  #running: { link: ThreadLink<Pick<WorkerProcedures, "statFolders">>; idle: NodeJS.Timeout } | null = null;

  statFolders(root: string, folders: readonly string[]): Promise<Map<string, FolderStats>> {
    this.#running ??= this.#start();
    this.#running.idle.refresh();
    return this.#running.link.call("statFolders", root, folders);
  }

  /** A scan never waits for this thread, so it can be ended at any moment. */
  #start() {
    const worker = new Worker(`${import.meta.dirname}/stat-thread.cjs`, {
      env: {},
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    const link = new ThreadLink<Pick<WorkerProcedures, "statFolders">>(worker, () => undefined);
    const end = () => {
      if (this.#running?.link === link) this.#running = null;
      link.failAll(new Error("The stat thread has ended."));
      void worker.terminate();
    };
    worker.on("error", end);
    return { link, idle: setTimeout(end, IDLE_MS) };
  }
}
