import { setImmediate } from "node:timers/promises";
import type { Write } from "../../cli/host.ts";
import { SerialQueue } from "../../common/serial-queue.ts";
import { factsOf } from "../../core/errors.ts";
import { OUTPUT_CHUNK_BYTES } from "../../rpc/protocol.ts";
import type { Request } from "../requests/request.ts";
import type { CallStreams, CommandChannel, Outcome } from "../threads/command-procedures.ts";

const NO_STREAMS: CallStreams = { progress() {}, output: async () => {} };

/** One running command line, on the main thread. It makes the command's calls, and forwards what the command prints. */
export class RunningCommand implements CommandChannel {
  /** Whether it has called a method that changes anything. */
  hasWritten = false;
  /** Whether the client has been sent any output. */
  hasPrinted = false;
  /** Whether output was left out because the user cancelled. */
  wasCutShort = false;
  /**
   * Set if the daemon's shutdown cancelled the command before it had done anything. The client can then run it
   * elsewhere.
   */
  isWithdrawn = false;
  readonly #writes = new SerialQueue();

  constructor(private readonly request: Request) {}

  /** Never rejects. */
  async call(method: string, params: { readonly cwd: string }, streams: CallStreams = NO_STREAMS): Promise<Outcome> {
    const { peer, caller, signal, daemon } = this.request;
    const warnings: string[] = [];
    const onWrite = () => {
      if (this.isWithdrawn) throw new Error("A command went on after it was withdrawn.");
      this.hasWritten = true;
    };
    try {
      const call = { ...streams, method, params, caller: { ...caller, cwd: params.cwd }, signal, warnings, onWrite };
      return { result: await peer.call(call), warnings: [...new Set(warnings)] };
    } catch (error) {
      this.isWithdrawn ||= daemon.stopping && !this.hasWritten && !this.hasPrinted;
      return { error: factsOf(error), warnings: [...new Set(warnings)] };
    }
  }

  write(write: Write): Promise<void> {
    if (this.isWithdrawn) return Promise.resolve();
    this.hasPrinted = true;
    return this.#writes.run(() => this.#send(write));
  }

  /** Resolves once all that it printed has been sent. */
  flushed(): Promise<void> {
    return this.#writes.run(() => {});
  }

  async #send({ fd, page, bytes }: Write): Promise<void> {
    const { peer, signal, id } = this.request;
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0, more = true; more; at += OUTPUT_CHUNK_BYTES) {
      // After a cancellation, output is dropped, unless the command changed something and must say what.
      const cut = signal.aborted && fd === 1 && !this.hasWritten;
      this.wasCutShort ||= cut;
      more = !cut && at + OUTPUT_CHUNK_BYTES < buffer.length;
      const data = cut ? "" : buffer.toString("base64", at, at + OUTPUT_CHUNK_BYTES);
      // `launcher/reply.c` relies on this order of the fields.
      peer.notify("$/write", { id, fd, page: page === true && !cut, more, data });
      if (peer.congested) await this.#untilRoom();
      if (more) await setImmediate();
    }
  }

  /** A client that has stopped reading must not keep the daemon from stopping. */
  #untilRoom(): Promise<void> {
    const { daemon, peer } = this.request;
    if (daemon.stopping) return Promise.resolve();
    return new Promise((resolve) => {
      const forget = daemon.onStop(resolve);
      void peer.drained().then(forget).then(resolve);
    });
  }
}
