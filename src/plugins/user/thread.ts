import { Worker } from "node:worker_threads";
import { cancelled, messageOf } from "../../core/errors.ts";
import type { PluginCall, Reply } from "./messages.ts";

const MAX_HEAP_MB = 2048;
/**
 * A thread is not told when its request is over, so it ends after being idle this long. The next call starts another.
 */
const IDLE_MS = 2000;

/** `stopped` tells why there is no reply, and `late` is set where time ran out. */
export type Outcome = Reply | { readonly stopped: string; readonly late?: boolean };

/**
 * The thread that last answered for each plugin. Otherwise a run of quick requests would leave one idle thread each.
 */
const resting = new Map<string, PluginThread>();

/**
 * Runs one plugin for one request. A fresh thread sees every edit to the plugin. If the plugin loops, exits or throws
 * from a timer, no other request is affected.
 */
export class PluginThread {
  #worker: Worker | null = null;
  #settle: ((outcome: Outcome) => void) | null = null;
  #queue: Promise<unknown> = Promise.resolve();
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly load: PluginCall & { call: "load" },
    private readonly seconds: number,
    private readonly signal: AbortSignal,
  ) {}

  /** Calls take turns, so that each has the whole time limit. */
  ask(message: PluginCall): Promise<Outcome> {
    const outcome = this.#queue.then(() => this.#ask(message));
    this.#queue = outcome.catch(() => {});
    return outcome;
  }

  async #ask(message: PluginCall): Promise<Outcome> {
    if (this.signal.aborted) throw cancelled();
    const { entry } = this.load;
    const last = resting.get(entry);
    if (last !== undefined && last !== this) last.#end("was replaced");
    resting.delete(entry);
    clearTimeout(this.#idleTimer);

    const loaded = this.#worker === null && message.call !== "load" ? await this.#send(this.load) : null;
    const outcome = loaded && !("value" in loaded) ? this.#failedToReload(loaded) : await this.#send(message);
    resting.set(entry, this);
    this.#idleTimer = setTimeout(() => this.#end("was idle"), IDLE_MS).unref();
    if (this.signal.aborted) throw cancelled();
    return outcome;
  }

  #failedToReload(outcome: Exclude<Outcome, { value: unknown }>): Outcome {
    this.#end("did not load");
    return "thrown" in outcome ? { stopped: `it no longer loads: ${outcome.thrown}` } : outcome;
  }

  async #send(message: PluginCall): Promise<Outcome> {
    this.#worker ??= this.#start();
    const timer = setTimeout(() => this.#end(`gave no answer in ${this.seconds} s`, true), this.seconds * 1000);
    const cancel = () => this.#end("was cancelled");
    this.signal.addEventListener("abort", cancel);
    try {
      return await new Promise<Outcome>((resolve) => {
        this.#settle = resolve;
        this.#worker?.postMessage(message);
      });
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener("abort", cancel);
    }
  }

  #start(): Worker {
    const worker = new Worker(`${import.meta.dirname}/plugin-thread.cjs`, {
      env: {},
      stdout: true,
      stderr: true,
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
    });
    // The daemon's own output may be a JSON-RPC stream.
    worker.stdout.resume();
    worker.stderr.resume();
    const current = () => this.#worker === worker;
    worker.on("message", (reply: Reply) => current() && this.#settle?.(reply));
    worker.on("error", (error) => current() && this.#end(`crashed: ${messageOf(error)}`));
    worker.on("exit", () => current() && this.#end("exited"));
    return worker;
  }

  #end(how: string, late = false): void {
    void this.#worker?.terminate();
    this.#worker = null;
    this.#settle?.({ stopped: `it ${how}`, late });
  }
}
