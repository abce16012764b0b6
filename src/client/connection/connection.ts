import type { Readable, Writable } from "node:stream";
import { isPlainObject } from "../../common/plain-object.ts";
import type { CallOptions } from "../../rpc/call-options.ts";
import { FrameReader, frame } from "../../rpc/framing.ts";
import { RpcError } from "../../rpc/protocol.ts";

const INPUT_CHUNK_BYTES = 1 << 20;
/** After this long without a message, the daemon is pinged. It then has the same time again to answer. */
const SILENCE_MS = 8000;

interface Waiting extends CallOptions {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  chunks?: AsyncIterator<Uint8Array>;
}

/** JSON-RPC calls over a pair of streams. */
export class Connection {
  /** Resolves when the daemon's side has closed. */
  readonly closed: Promise<void>;
  isClosed = false;
  onNotification: (method: string, params: Record<string, unknown>) => void = () => {};
  readonly #waiting = new Map<unknown, Waiting>();
  #lastHeard = Date.now();
  #count = 0;
  /** How many calls are waiting for their output to be consumed. Nothing is read from the daemon meanwhile. */
  #stalls = 0;

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {
    for (const stream of [input, output]) stream.on("error", () => input.destroy());
    const reader = new FrameReader(Number.POSITIVE_INFINITY);
    const onData = (chunk: Buffer) => {
      this.#lastHeard = Date.now();
      for (const message of reader.push(chunk)) this.#receive(JSON.parse(message));
    };
    this.closed = new Promise((resolve) =>
      input.on("data", onData).on("close", () => {
        this.#fail(connectionLost());
        resolve();
      }),
    );
  }

  request(method: string, params: object, options: CallOptions = {}): Promise<unknown> {
    if (this.isClosed) return Promise.reject(connectionLost());
    if (options.signal?.aborted) return Promise.reject(new RpcError({ code: "cancelled", message: "Cancelled." }));
    const id = ++this.#count;
    const cancel = () => this.#send({ method: "$/cancelRequest", params: { id } });
    const watchdog = setInterval(() => void this.#checkAlive(), SILENCE_MS);
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, { ...options, resolve, reject });
      const unsent = () =>
        reject(new RpcError({ code: "daemon-stopping", message: "The daemon has stopped.", exitCode: 3 }));
      this.#send({ id, method, params: options.onProgress ? { ...params, progress_token: id } : params }, unsent);
      options.signal?.addEventListener("abort", cancel);
    }).finally(() => {
      clearInterval(watchdog);
      this.#waiting.delete(id);
      options.signal?.removeEventListener("abort", cancel);
    });
  }

  /** Says that no more will be sent. Answers still come. */
  end(): void {
    this.isClosed = true;
    this.output.end();
  }

  /** Long work never blocks the daemon's main thread, so a daemon that does not answer `daemon.info` is stuck. */
  async #checkAlive(): Promise<void> {
    const asked = Date.now();
    if (asked - this.#lastHeard < SILENCE_MS / 2) return;
    this.#send({ id: ++this.#count, method: "daemon.info" });
    await new Promise((done) => setTimeout(done, SILENCE_MS).unref());
    // This process may have been the one that was suspended, so give it a chance to read a waiting answer.
    await new Promise((done) => setTimeout(done, 100).unref());
    if (this.#lastHeard >= asked || this.#stalls > 0) return;
    const hints = ["Stop it with `muse daemon stop --force`, or work without it: MUSE_NO_DAEMON=1."];
    this.#fail(
      new RpcError({ code: "daemon-unresponsive", message: "The daemon does not answer.", hints, exitCode: 3 }),
    );
    this.input.destroy();
  }

  /** Rejects every call that is waiting, and takes no more. */
  #fail(error: RpcError): void {
    this.isClosed = true;
    for (const { reject } of this.#waiting.values()) reject(error);
  }

  #receive(message: unknown): void {
    if (!isPlainObject(message)) return;
    const { id, method, params, error } = message;
    if (typeof method === "string" && isPlainObject(params)) {
      this.#notified(method, params);
      return;
    }
    if (!isPlainObject(error)) {
      this.#waiting.get(id)?.resolve(message.result);
      return;
    }
    // An error with a null id means that the daemon could not read a request, and is closing the connection.
    if (id === null) this.#fail(RpcError.from(error));
    else this.#waiting.get(id)?.reject(RpcError.from(error));
  }

  #notified(method: string, params: Record<string, unknown>): void {
    const id = params.id ?? params.token;
    const call = this.#waiting.get(id);
    const { value } = params;
    const abandon = (error: unknown) => {
      this.#send({ method: "$/cancelRequest", params: { id } });
      call?.reject(error);
    };
    if (method === "$/progress" && isPlainObject(value)) {
      call?.onProgress?.({ title: String(value.title), done: Number(value.done), total: Number(value.total) });
    } else if (method === "$/output" && call)
      this.#deliver(call, Buffer.from(String(params.data), "base64")).catch(abandon);
    else if (method === "$/read" && call) this.#supply(id, call).catch(abandon);
    else this.onNotification(method, params);
  }

  async #deliver(call: Waiting, bytes: Buffer): Promise<void> {
    const taken = call.onOutput?.(bytes);
    if (!(taken instanceof Promise)) return;
    if (this.#stalls++ === 0) this.input.pause();
    await taken.finally(() => --this.#stalls === 0 && this.input.resume());
  }

  async #supply(id: unknown, call: Waiting): Promise<void> {
    call.chunks ??= inChunks(call.input ?? []);
    const next = await call.chunks.next();
    this.#send({
      method: "$/input",
      params: { id, data: next.done ? null : Buffer.from(next.value).toString("base64") },
    });
  }

  /** The daemon may be gone before this process sees the socket close. If the write fails, the call never ran. */
  #send(message: object, onUnsent = () => {}): void {
    const text = frame(JSON.stringify({ jsonrpc: "2.0", ...message }), "lines");
    if (!this.isClosed) this.output.write(text, (error) => error && onUnsent());
  }
}

async function* inChunks(source: NonNullable<CallOptions["input"]>): AsyncGenerator<Uint8Array> {
  for await (const bytes of source) {
    for (let at = 0; at < bytes.length; at += INPUT_CHUNK_BYTES) yield bytes.subarray(at, at + INPUT_CHUNK_BYTES);
  }
}

function connectionLost(): RpcError {
  return new RpcError({
    code: "connection-lost",
    message: "The daemon went away before it answered.",
    hints: ["A command happens wholly or not at all. `muse op log` shows whether this one did."],
    exitCode: 3,
  });
}
