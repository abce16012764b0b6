import { Worker } from "node:worker_threads";
import { messageOf } from "../../core/errors.ts";
import type { CommandChannel, CommandHostProcedures, CommandProcedures, Invocation } from "./command-procedures.ts";
import { encodeResult } from "./encoded.ts";
import { lookUpIn, ThreadLink } from "./thread-link.ts";
import { LONG_IDLE_MS, SHORT_IDLE_MS, threadDied } from "./worker-pool.ts";

const MAX_THREADS = 3;
/** Rendering a result of this size takes milliseconds, which other commands should not have to wait for. */
const LARGE_RESULT_BYTES = 256 << 10;
/** A thread that has rendered a result of this size is ended once it is idle, to give its memory back. */
const HUGE_RESULT_BYTES = 2 << 20;
const YOUNG_HEAP_MB = 6;

class CommandThread {
  ended = false;
  hasGrown = false;
  idleTimer: NodeJS.Timeout | undefined;
  readonly #commands = new Map<number, CommandChannel>();
  /** The commands that have been given a large result, and have not ended. */
  readonly #rendering = new Set<number>();
  readonly #worker = new Worker(`${import.meta.dirname}/command-thread.cjs`, {
    env: {},
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
  });
  readonly #link: ThreadLink<CommandProcedures>;
  #count = 0;

  constructor() {
    const procedures: CommandHostProcedures = {
      call: (...args) => void this.#call(...args),
      write: async (id, fd, page, bytes) => this.#commands.get(id)?.write({ fd, page, bytes: new Uint8Array(bytes) }),
    };
    this.#link = new ThreadLink(
      this.#worker,
      lookUpIn(() => procedures),
    );
    this.#worker.on("error", (error) => this.end(messageOf(error)));
    this.#worker.on("exit", () => this.end("it exited"));
  }

  get load(): number {
    return this.#rendering.size;
  }

  get isIdle(): boolean {
    return this.#commands.size === 0;
  }

  async run(invocation: Invocation, command: CommandChannel): Promise<number | null> {
    const id = ++this.#count;
    this.#commands.set(id, command);
    try {
      return await this.#link.call("run", id, invocation);
    } finally {
      this.#commands.delete(id);
      this.#rendering.delete(id);
    }
  }

  end(cause: string): void {
    this.ended = true;
    this.#link.failAll(threadDied(cause));
    void this.#worker.terminate();
  }

  async #call(id: number, call: number, method: string, params: { readonly cwd: string }): Promise<void> {
    const outcome = await this.#commands.get(id)?.call(method, params, {
      progress: (progress) => this.#link.tell("progress", call, progress),
      output: (bytes) => this.#link.call("output", call, new Uint8Array(bytes).buffer),
    });
    if (outcome === undefined) return;
    if ("error" in outcome) return this.#link.tell("ended", call, outcome.error, outcome.warnings);
    const encoded = outcome.result instanceof ArrayBuffer ? outcome.result : encodeResult(outcome.result);
    if (encoded.byteLength > LARGE_RESULT_BYTES && this.#commands.has(id)) this.#rendering.add(id);
    if (encoded.byteLength > HUGE_RESULT_BYTES) this.hasGrown = true;
    this.#link.tell("ended", call, encoded, outcome.warnings);
  }
}

/**
 * The threads that parse command lines and render their results. A command spends most of its time waiting for a
 * method, so one thread serves many. Another is started only while each is rendering something large.
 */
export class CommandThreads {
  #threads: CommandThread[] = [];

  async run(invocation: Invocation, command: CommandChannel): Promise<number | null> {
    const thread = this.#choose();
    clearTimeout(thread.idleTimer);
    try {
      return await thread.run(invocation, command);
    } finally {
      const isWorthKeeping = !thread.hasGrown && thread === this.#threads[0];
      if (thread.isIdle)
        thread.idleTimer = setTimeout(
          () => thread.end("it was retired"),
          isWorthKeeping ? LONG_IDLE_MS : SHORT_IDLE_MS,
        );
    }
  }

  #choose(): CommandThread {
    this.#threads = this.#threads.filter(({ ended }) => !ended);
    const [best] = this.#threads.toSorted((a, b) => a.load - b.load);
    if (best !== undefined && (best.load === 0 || this.#threads.length === MAX_THREADS)) return best;
    const thread = new CommandThread();
    this.#threads.push(thread);
    return thread;
  }
}
