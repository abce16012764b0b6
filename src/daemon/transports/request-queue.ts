import type { Writable } from "node:stream";
import type { Channel, Connection } from "../connection.ts";
import type { Daemon } from "../daemon.ts";

/** Past any of these, a client's further requests wait in its socket, where they cost the daemon nothing. */
const MAX_IN_FLIGHT = 64;
const MAX_UNSENT_BYTES = 4 << 20;
const MAX_WAITING_BYTES = 64 << 10;

/** The parts of a connection that differ between transports. */
export interface Wire extends Pick<Channel, "transport" | "confinement" | "wantsProgress" | "send"> {
  readonly input: { pause(): unknown; resume(): unknown };
  /** Where `send` ends up, which shows how far behind the client is. */
  readonly output: Writable;
}

/** Feeds a client's messages to its session, no faster than the daemon answers and the client reads. */
export class RequestQueue {
  readonly #connection: Connection;
  readonly #waiting: string[] = [];
  #waitingBytes = 0;
  #drainWaiters: (() => void)[] = [];
  #inFlight = 0;
  #ended = false;

  constructor(
    daemon: Daemon,
    private readonly wire: Wire,
  ) {
    const { output } = wire;
    this.#connection = daemon.connect({
      transport: wire.transport,
      confinement: wire.confinement,
      get congested() {
        return output.writableNeedDrain;
      },
      get wantsProgress() {
        return wire.wantsProgress;
      },
      send: wire.send,
      hangUp: () => output.end(() => output.destroy()),
      drained: () =>
        new Promise((resolve) => (output.writableNeedDrain ? this.#drainWaiters.push(resolve) : resolve())),
    });
    output.on("drain", () => {
      this.#wakeWriters();
      this.#pump();
    });
  }

  get ended(): boolean {
    return this.#ended;
  }

  take(message: string): void {
    this.#waiting.push(message);
    this.#waitingBytes += message.length;
    this.#pump();
    // A cancellation skips the queue, because the calls ahead of it may be the ones that it cancels. It also keeps its
    // place in the queue, in case its target is still waiting there.
    if (this.#waiting.length > 0 && isCancellation(message)) void this.#connection.receive(message);
  }

  /** A client may close its own side and still wait for answers. */
  end(): void {
    this.#ended = true;
    this.#connection.endInput();
    this.#pump();
  }

  close(): void {
    this.#waiting.length = 0;
    this.#connection.close();
    this.#wakeWriters();
  }

  #pump(): void {
    const { input, output } = this.wire;
    while (this.#inFlight < MAX_IN_FLIGHT && output.writableLength < MAX_UNSENT_BYTES) {
      const message = this.#waiting.shift();
      if (message === undefined) break;
      this.#waitingBytes -= message.length;
      this.#inFlight++;
      void this.#connection.receive(message).then(() => {
        this.#inFlight--;
        this.#pump();
      });
    }
    if (this.#waitingBytes > MAX_WAITING_BYTES) input.pause();
    else input.resume();
    if (this.#ended && this.#inFlight + this.#waiting.length === 0) output.end();
  }

  #wakeWriters(): void {
    for (const resolve of this.#drainWaiters.splice(0)) resolve();
  }
}

function isCancellation(message: string): boolean {
  if (message.length > 256 || !message.includes("cancelRequest")) return false;
  try {
    const { method, id } = JSON.parse(message);
    return method === "$/cancelRequest" && id === undefined;
  } catch {
    return false;
  }
}
