import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { factsOf } from "../errors.ts";
import type { BatchOutcome, FileBatch } from "./file-batch.ts";

const BATCHES_AHEAD = 4;

/** A second thread that writes batches of files, in the order given. */
export class FileThread {
  readonly #channel = new MessageChannel();
  readonly #worker: Worker;
  readonly #pending: FileBatch[] = [];
  #onIdle: (() => void) | undefined;
  #broken = false;

  constructor(private readonly onOutcome: (batch: FileBatch, outcome: BatchOutcome) => void) {
    const { port1, port2 } = this.#channel;
    port1.on("message", (outcome: BatchOutcome) => this.#settle(outcome));
    const options = { env: {}, workerData: port2, transferList: [port2] };
    this.#worker = new Worker(`${import.meta.dirname}/file-writer.cjs`, options).on("error", (error) => {
      this.#collect();
      this.#broken = true;
      for (const { files } of [...this.#pending]) this.#settle({ skipped: [...files.keys()], failure: factsOf(error) });
    });
  }

  /** Queues a batch. Returns false, and takes nothing, if the thread is busy enough. */
  offer(batch: FileBatch): boolean {
    this.#collect();
    if (this.#broken || this.#pending.length >= BATCHES_AHEAD) return false;
    this.#pending.push(batch);
    this.#channel.port1.postMessage(batch);
    return true;
  }

  /** Waits for the queued batches, then ends the thread. */
  async close(): Promise<void> {
    if (this.#pending.length > 0) {
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
    }
    this.#channel.port1.close();
    void this.#worker.terminate();
  }

  /**
   * Reads the thread's replies synchronously. A fast download can keep the event loop busy for megabytes, and the
   * thread would stand idle meanwhile.
   */
  #collect(): void {
    const { port1 } = this.#channel;
    for (let reply = receiveMessageOnPort(port1); reply; reply = receiveMessageOnPort(port1)) {
      this.#settle(reply.message);
    }
  }

  #settle(outcome: BatchOutcome): void {
    const batch = this.#pending.shift();
    if (batch !== undefined) this.onOutcome(batch, outcome);
    if (this.#pending.length === 0) this.#onIdle?.();
  }
}
