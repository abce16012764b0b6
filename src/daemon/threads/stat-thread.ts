import { Worker } from "node:worker_threads";
import type { FolderStamps } from "../../core/stat-index/stat-prefetch.ts";
import { Link } from "./link.ts";
import type { WorkerProcedures } from "./worker-procedures.ts";

const IDLE_MS = 4000;
const YOUNG_HEAP_MB = 6;

/** The one thread that helps to scan large trees. It loads next to nothing, so it starts well before a worker could. */
export class StampThread {
  #running: { link: Link<Pick<WorkerProcedures, "stampFolders">>; idle: NodeJS.Timeout } | null = null;

  stampFolders(root: string, folders: readonly string[]): Promise<Map<string, FolderStamps>> {
    this.#running ??= this.#start();
    this.#running.idle.refresh();
    return this.#running.link.call("stampFolders", root, folders);
  }

  /** A scan waits for no stamps, so the thread can be ended at any moment. */
  #start() {
    const worker = new Worker(`${import.meta.dirname}/stat-thread.cjs`, {
      env: {},
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    const link = new Link<Pick<WorkerProcedures, "stampFolders">>(worker, () => undefined);
    const end = () => {
      if (this.#running?.link === link) this.#running = null;
      link.failAll(new Error("The thread that takes stamps has ended."));
      void worker.terminate();
    };
    worker.on("error", end);
    return { link, idle: setTimeout(end, IDLE_MS) };
  }
}
