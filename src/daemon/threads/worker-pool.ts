import { Worker } from "node:worker_threads";
import { MuseError, messageOf } from "../../core/errors.ts";
import type { FolderStats } from "../../core/stat-index/stat-prefetch.ts";
import { ConcurrencyLimiter } from "./concurrency-limiter.ts";
import { StatThread } from "./stat-thread.ts";
import { lookUpIn, ThreadLink } from "./thread-link.ts";
import type { HostProcedures, WorkerProcedures } from "./worker-procedures.ts";

const COMMAND_THREADS = { quick: 3, most: 8 };
/** The threads for the daemon's own work, such as hashing. */
const BACKGROUND_THREADS = { quick: 1, most: 3 };
/**
 * An idle worker with a larger heap than this is ended soon, to free its memory. One small worker stays, to keep
 * commands quick.
 */
const HEAVY_HEAP_BYTES = 32 << 20;
/**
 * With a small young heap, reading a long song spends more time in garbage collection than in parsing. But a busy
 * thread fills whatever heap it has, so only the first few workers get a large one.
 */
const YOUNG_HEAP_MB = { large: 96, small: 12 };
const LARGE_WORKERS = 2;
export const SHORT_IDLE_MS = 8000;
export const LONG_IDLE_MS = 300_000;

export class WorkerThread {
  readonly link: ThreadLink<WorkerProcedures>;
  readonly threadId: number;
  /** Serves the requests of the job that is running. */
  host: HostProcedures | null = null;
  /** The worktree whose manifests it is likely to have in memory. */
  root: string | null = null;
  ended = false;
  idleTimer: NodeJS.Timeout | undefined;
  readonly #worker: Worker;

  constructor(maxYoungGenerationSizeMb: number) {
    this.#worker = new Worker(`${import.meta.dirname}/worker.cjs`, {
      env: {},
      resourceLimits: { maxYoungGenerationSizeMb },
    });
    this.threadId = this.#worker.threadId;
    this.link = new ThreadLink(
      this.#worker,
      lookUpIn(() => this.host),
    );
    this.#worker.on("error", (error) => void this.end(threadDied(messageOf(error))));
    this.#worker.on("exit", () => void this.end(threadDied("it exited")));
  }

  /** Stops the thread wherever it is. The journal makes that safe, even for a command that writes. */
  async end(error: Error): Promise<void> {
    // Terminating raises "exit", which calls this again. The first reason is the one to keep.
    if (this.ended) return;
    this.ended = true;
    await this.#worker.terminate();
    this.link.failAll(error);
  }
}

export function threadDied(cause: string): MuseError {
  const hints = ["Check the state with `muse status`, then run the command again."];
  return new MuseError({
    code: "internal",
    message: `The thread running this command failed: ${cause}.`,
    hints,
    exitCode: 3,
  });
}

/** The threads for all work that could keep the main thread from answering prompts. Each runs one job at a time. */
export class WorkerPool {
  /** Most recently used last. */
  #idle: WorkerThread[] = [];
  #busy = 0;
  readonly #commands = new ConcurrencyLimiter(COMMAND_THREADS);
  readonly #backgroundJobs = new ConcurrencyLimiter(BACKGROUND_THREADS);
  readonly #statThread = new StatThread();

  get size(): number {
    return this.#busy + this.#idle.length;
  }

  command<T>(root: string | null, use: (thread: WorkerThread) => Promise<T>): Promise<T> {
    return this.#commands.run(() => this.#lend(root, use));
  }

  /**
   * Runs a job of the daemon's own. It never queues behind commands, because a running command may be waiting for it.
   * It must not wait for anything itself.
   */
  backgroundJob<T>(root: string, use: (worker: ThreadLink<WorkerProcedures>) => Promise<T>): Promise<T> {
    return this.#backgroundJobs.run(() => this.#lend(root, ({ link }) => use(link)));
  }

  statFolders(root: string, folders: readonly string[]): Promise<Map<string, FolderStats>> {
    return this.#statThread.statFolders(root, folders);
  }

  async #lend<T>(root: string | null, use: (thread: WorkerThread) => Promise<T>): Promise<T> {
    this.#idle = this.#idle.filter(({ ended }) => !ended);
    // Only the most recently used workers are considered, so that the others stay idle long enough to be ended.
    const thread =
      this.#idle.slice(-LARGE_WORKERS).findLast((idle) => idle.root === root) ??
      this.#idle.at(-1) ??
      new WorkerThread(this.#busy < LARGE_WORKERS ? YOUNG_HEAP_MB.large : YOUNG_HEAP_MB.small);
    this.#idle = this.#idle.filter((idle) => idle !== thread);
    clearTimeout(thread.idleTimer);
    thread.root = root;
    this.#busy++;
    try {
      return await use(thread);
    } finally {
      this.#busy--;
      thread.host = null;
      if (!thread.ended) this.#rest(thread);
    }
  }

  #rest(thread: WorkerThread): void {
    this.#idle.push(thread);
    if (this.size > LARGE_WORKERS) thread.link.tell("trimMemory");
    const retire = () => {
      this.#idle = this.#idle.filter((idle) => idle !== thread);
      void thread.end(threadDied("it was retired"));
    };
    const timer = setTimeout(async () => {
      const heap = await thread.link.call("heapBytes").catch(() => Number.POSITIVE_INFINITY);
      if (thread.idleTimer !== timer || !this.#idle.includes(thread)) return;
      if (heap > HEAVY_HEAP_BYTES || this.#idle.length > 1) retire();
      else thread.idleTimer = setTimeout(retire, LONG_IDLE_MS);
    }, SHORT_IDLE_MS);
    thread.idleTimer = timer;
  }
}
