import { isJSONRPCID, type JSONRPCID, type JSONRPCResponse } from "json-rpc-2.0";
import { isPlainObject } from "../../common/plain-object.ts";
import { cancelled, factsOf, MuseError, refusal } from "../../core/errors.ts";
import { formatMessage, isSameId, NestedTooDeeply, parseMessage } from "../../rpc/json.ts";
import { errorResponse, MAX_BATCH, OUTPUT_CHUNK_BYTES } from "../../rpc/protocol.ts";
import type { Channel, Connection, InnerCall, Peer } from "../connection.ts";
import type { Daemon } from "../daemon.ts";
import type { Request } from "../requests/request.ts";
import { admit, checkParams, noSuchMethod, ROUTES, type ValidCall } from "./admission.ts";
import { dispatch } from "./dispatch.ts";
import { type Exchange, loggedFacts, server } from "./server.ts";

const MAX_OWNED = 1024;

interface Running {
  readonly id: JSONRPCID | undefined;
  readonly abort: AbortController;
  writes: boolean;
  onInput: ((chunk: Uint8Array | null) => void) | null;
}

/** JSON-RPC for one connection, over any transport. */
export class Session implements Peer, Connection {
  readonly #running = new Set<Running>();
  readonly #owned = new Map<string, () => void>();
  #closed = false;
  #inputEnded = false;

  constructor(
    private readonly daemon: Daemon,
    private readonly channel: Channel,
  ) {
    daemon.connections.add(this);
  }

  get congested(): boolean {
    return this.channel.congested;
  }

  drained(): Promise<void> {
    return this.channel.drained();
  }

  receive(text: string): Promise<void> {
    return this.daemon.track(
      this.#answer(text)
        .then((reply) => reply && this.#send(reply))
        .catch((error) => this.#send(errorResponse(null, factsOf(error)))),
    );
  }

  notify(method: string, params: object): void {
    this.#send({ jsonrpc: "2.0", method, params });
  }

  own(name: string, dispose: () => void): void {
    if (this.#closed || this.#owned.size >= MAX_OWNED) dispose();
    else return void this.#owned.set(name, dispose);
    throw refusal(
      "too-many-subscriptions",
      `A connection can hold ${MAX_OWNED} subscriptions.`,
      "Unsubscribe from some.",
    );
  }

  release(name: string): boolean {
    this.#owned.get(name)?.();
    return this.#owned.delete(name);
  }

  cancelReads(): void {
    for (const { writes, abort } of this.#running) if (!writes) abort.abort();
  }

  /** The client will send no more, so a call that waits for its bytes would wait for ever. */
  endInput(): void {
    this.#inputEnded = true;
    for (const { onInput, abort } of this.#running) if (onInput !== null) abort.abort();
  }

  hangUp(): void {
    this.channel.hangUp();
  }

  close(): void {
    this.#closed = true;
    for (const { abort } of this.#running) abort.abort();
    for (const name of this.#owned.keys()) this.release(name);
    this.daemon.connections.delete(this);
  }

  async #answer(text: string): Promise<JSONRPCResponse | JSONRPCResponse[] | null> {
    let message: unknown;
    try {
      message = parseMessage(text);
    } catch (error) {
      if (error instanceof NestedTooDeeply)
        return errorResponse(null, { code: "invalid-request", message: error.message });
      return errorResponse(null, { code: "parse-error", message: "The message is not valid JSON." });
    }
    if (!Array.isArray(message)) return this.#answerOne(message);
    if (message.length === 0 || message.length > MAX_BATCH) {
      return errorResponse(null, { code: "invalid-request", message: `A batch holds 1 to ${MAX_BATCH} requests.` });
    }
    // The library's own batch handling is not used: it answers a batch of one with a bare response, which the
    // specification does not allow, and it throws on an item that is null.
    const replies = (await Promise.all(message.map((item) => this.#answerOne(item)))).filter((reply) => reply !== null);
    return replies.length > 0 ? replies : null;
  }

  async #answerOne(message: unknown): Promise<JSONRPCResponse | null> {
    const { jsonrpc, method, params, id } = isPlainObject(message) ? message : {};
    // The specification does not allow null params, but clients send null to mean that there are none.
    const structured = params === undefined || typeof params === "object";
    if (jsonrpc === "2.0" && typeof method === "string" && structured && (id === undefined || isJSONRPCID(id))) {
      return server.receive({ jsonrpc, method, params, id }, this.#exchange(id));
    }
    return errorResponse(isJSONRPCID(id) ? id : null, {
      code: "invalid-request",
      message: "The message is not a JSON-RPC 2.0 request.",
    });
  }

  #exchange(id: JSONRPCID | undefined): Exchange {
    const warnings: string[] = [];
    return {
      daemon: this.daemon,
      warnings,
      run: (route, params) => this.#run(id, checkParams(route, params), warnings),
      cancel: (params) => this.#find(params)?.abort.abort(),
      acceptInput: (params) => {
        const data = isPlainObject(params) ? params.data : null;
        this.#find(params)?.onInput?.(typeof data === "string" ? Buffer.from(data, "base64") : null);
      },
    };
  }

  async #run(id: JSONRPCID | undefined, call: ValidCall, warnings: string[]): Promise<unknown> {
    const writes = call.route.method.access !== "read";
    const running: Running = { id, abort: new AbortController(), writes, onInput: null };
    this.#running.add(running);
    try {
      const token = call.common.progress_token ?? (this.channel.wantsProgress ? id : undefined);
      const request: Request = {
        id,
        daemon: this.daemon,
        peer: this,
        caller: admit(this.daemon, this.channel, call),
        signal: running.abort.signal,
        warnings,
        progress: (value) => token !== undefined && !this.congested && this.notify("$/progress", { token, value }),
        output: (bytes) => this.#output(running, bytes),
        input: () => this.#input(running),
      };
      return await perform(call, request);
    } finally {
      this.#running.delete(running);
    }
  }

  async call({ method, params, signal, onWrite, ...streams }: InnerCall): Promise<unknown> {
    const running: Running = { id: undefined, abort: new AbortController(), writes: false, onInput: null };
    const abort = () => running.abort.abort();
    signal.addEventListener("abort", abort);
    this.#running.add(running);
    try {
      if (signal.aborted) throw cancelled();
      const route = ROUTES.get(method);
      if (route === undefined) throw noSuchMethod(method);
      const call = checkParams(route, params);
      running.writes = call.route.method.access !== "read";
      if (running.writes) onWrite();
      const request = { ...streams, daemon: this.daemon, peer: this, signal: running.abort.signal, input: noInput };
      return await perform({ ...call, encoded: true }, request);
    } catch (error) {
      throw new MuseError(loggedFacts(this.daemon, method, error));
    } finally {
      signal.removeEventListener("abort", abort);
      this.#running.delete(running);
    }
  }

  async #output({ id, abort }: Running, bytes: Uint8Array): Promise<void> {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at < buffer.length; at += OUTPUT_CHUNK_BYTES) {
      if (abort.signal.aborted) throw cancelled();
      this.notify("$/output", { id, data: buffer.toString("base64", at, at + OUTPUT_CHUNK_BYTES) });
      if (this.congested) await this.drained();
    }
  }

  async #input(running: Running): Promise<Uint8Array | null> {
    if (this.#inputEnded) throw cancelled();
    const chunk = new Promise<Uint8Array | null>((resolve) => {
      running.onInput = resolve;
    });
    this.notify("$/read", { id: running.id });
    return untilAborted(chunk, running.abort.signal).finally(() => {
      running.onInput = null;
    });
  }

  #find(params: unknown): Running | undefined {
    return [...this.#running].find(({ id }) => id !== undefined && isPlainObject(params) && isSameId(id, params.id));
  }

  #send(message: object): void {
    if (!this.#closed) this.channel.send(formatMessage(message));
  }
}

/** A cancelled read is answered at once. A write is not, because the client must learn whether it happened. */
function perform(call: ValidCall, request: Request): Promise<unknown> {
  const work = dispatch(call, request);
  return call.route.method.access === "read" ? untilAborted(work, request.signal) : work;
}

function noInput(): Promise<never> {
  return Promise.reject(new Error("A command that reads a stream has to run in the client."));
}

function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(cancelled());
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
