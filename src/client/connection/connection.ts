import { FrameReader, frame } from "../../rpc/framing.ts";
import type { Progress } from "../../rpc/protocol.ts";
import { isRecord, RpcError } from "../../rpc/protocol.ts";
import type { Wire } from "./wire.ts";

const INPUT_CHUNK_BYTES = 1 << 20;

export interface CallOptions {
  /** Asks the daemon to stop. A write that is past the point of no return still finishes, and resolves. */
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Takes the bytes of a method that streams. Nothing more is read until a promise that it returns resolves. */
  onOutput?(bytes: Buffer): unknown;
  /** The bytes for a method that reads them. */
  readonly input?: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

interface Waiting extends CallOptions {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  chunks?: AsyncIterator<Uint8Array>;
}

/** JSON-RPC calls over a wire. */
export class Connection {
  /** Resolves when the daemon's side has closed. */
  readonly closed: Promise<void>;
  lastHeard = Date.now();
  isClosed = false;
  onNotification: (method: string, params: Record<string, unknown>) => void = () => {};
  readonly #waiting = new Map<unknown, Waiting>();
  #count = 0;
  #stalls = 0;

  constructor(readonly wire: Wire) {
    const reader = new FrameReader(Number.POSITIVE_INFINITY);
    const onData = (chunk: Buffer) => {
      this.lastHeard = Date.now();
      for (const message of reader.push(chunk)) this.#receive(JSON.parse(message));
    };
    this.closed = new Promise((resolve) =>
      wire.listen(onData, () => {
        this.fail(connectionLost());
        resolve();
      }),
    );
  }

  /** True while nothing is read, because a call's output has yet to be taken. */
  get isStalled(): boolean {
    return this.#stalls > 0;
  }

  request(method: string, params: object, options: CallOptions = {}): Promise<unknown> {
    if (this.isClosed) return Promise.reject(connectionLost());
    if (options.signal?.aborted) return Promise.reject(new RpcError({ code: "cancelled", message: "Cancelled." }));
    const id = ++this.#count;
    const cancel = () => this.#send({ method: "$/cancelRequest", params: { id } });
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, { ...options, resolve, reject });
      const unsent = () =>
        reject(new RpcError({ code: "daemon-stopping", message: "The daemon has stopped.", exitCode: 3 }));
      this.#send({ id, method, params: options.onProgress ? { ...params, progress_token: id } : params }, unsent);
      options.signal?.addEventListener("abort", cancel);
    }).finally(() => {
      this.#waiting.delete(id);
      options.signal?.removeEventListener("abort", cancel);
    });
  }

  /** Rejects every call that is waiting, and takes no more. */
  fail(error: RpcError): void {
    this.isClosed = true;
    for (const { reject } of this.#waiting.values()) reject(error);
  }

  #receive(message: unknown): void {
    if (!isRecord(message)) return;
    const { id, method, params, error } = message;
    if (typeof method === "string" && isRecord(params)) {
      this.#notified(method, params);
      return;
    }
    if (!isRecord(error)) {
      this.#waiting.get(id)?.resolve(message.result);
      return;
    }
    // Without an id, the daemon could not read a request, and hangs up.
    if (id === null) this.fail(RpcError.from(error));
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
    if (method === "$/progress" && isRecord(value)) {
      call?.onProgress?.({ title: String(value.title), done: Number(value.done), total: Number(value.total) });
    } else if (method === "$/output" && call)
      this.#deliver(call, Buffer.from(String(params.data), "base64")).catch(abandon);
    else if (method === "$/read" && call) this.#supply(id, call).catch(abandon);
    else this.onNotification(method, params);
  }

  async #deliver(call: Waiting, bytes: Buffer): Promise<void> {
    const taken = call.onOutput?.(bytes);
    if (!(taken instanceof Promise)) return;
    if (this.#stalls++ === 0) this.wire.setPaused(true);
    await taken.finally(() => --this.#stalls === 0 && this.wire.setPaused(false));
  }

  async #supply(id: unknown, call: Waiting): Promise<void> {
    call.chunks ??= inChunks(call.input ?? []);
    const next = await call.chunks.next();
    this.#send({
      method: "$/input",
      params: { id, data: next.done ? null : Buffer.from(next.value).toString("base64") },
    });
  }

  /** The daemon may have gone before this process has seen it close. A message that cannot be written never ran. */
  #send(message: object, onUnsent = () => {}): void {
    const text = frame(JSON.stringify({ jsonrpc: "2.0", ...message }), "lines");
    if (!this.isClosed) this.wire.write(text, onUnsent);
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
