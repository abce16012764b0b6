import { Readable } from "node:stream";
import type { Dispatcher } from "undici";
import * as z from "zod";
import type { Requester } from "../../context/operation-context.ts";
import { describeIssue } from "../../disk/documents.ts";
import { cancelled, MuseError, messageOf, systemCode } from "../../errors.ts";
import { isConfidential } from "../address.ts";
import { checkToken, identityFor } from "../credentials.ts";
import { RetryableError } from "../failures.ts";
import { FRAMES_TYPE } from "../wire/frames.ts";
import { decodeBody, encodeMsgpack, MSGPACK_TYPE } from "../wire/msgpack.ts";
import { agentFor } from "./agent.ts";
import { parseRetryAfter, type RetryOptions, retrying } from "./retry.ts";

const MAX_REPLY_BYTES = 1 << 30;
const MAX_ERROR_BYTES = 64 << 10;
/**
 * The codes for a connection that broke, which is worth a retry. Other failures, such as a bad certificate, would only
 * recur.
 */
const BROKEN = /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|BODY_TIMEOUT|HEADERS_TIMEOUT|RES_CONTENT.*))$/;

export interface HttpRequest {
  readonly method: "GET" | "POST" | "DELETE";
  /** A path on the client's host, never a URL, so that a request and its token cannot go anywhere else. */
  readonly path: string;
  readonly msgpack?: object;
  readonly json?: object;
  readonly frames?: AsyncIterable<Uint8Array>;
  readonly accept?: string;
  readonly timeoutMs?: number;
}

/** An answer other than success. */
export class HttpRefusal extends MuseError {
  constructor(
    readonly status: number,
    readonly detail: string,
    facts: MuseError["facts"],
  ) {
    super(facts);
  }
}

const errorSchema = z.object({ detail: z.unknown().optional(), error: z.unknown().optional() });

/** Requests to one host. It follows no redirect, and sends that host's token only where nobody else can read it. */
export class HttpClient {
  readonly #token: string | null;
  readonly #agent: Dispatcher;
  #answered = false;

  constructor(
    readonly url: URL,
    readonly requester: Requester,
    { anonymous = false } = {},
  ) {
    const token = anonymous || !isConfidential(url) ? undefined : identityFor(requester.caller.home, url)?.token;
    this.#token = token ? checkToken(token, url.host) : null;
    // A proxy could read a token that is not encrypted.
    this.#agent = agentFor(requester.caller, this.#token !== null && url.protocol === "http:");
  }

  get hasToken(): boolean {
    return this.#token !== null;
  }

  /** Makes a request with retries, and parses the reply by its own content type. */
  call<Reply>(request: HttpRequest, schema: z.ZodType<Reply>, options?: RetryOptions): Promise<Reply> {
    return retrying(this.requester, () => this.callOnce(request, schema), options);
  }

  async callOnce<Reply>(request: HttpRequest, schema: z.ZodType<Reply>): Promise<Reply> {
    const { type, body } = await this.open(request);
    const bytes = await collect(body, MAX_REPLY_BYTES);
    if (bytes === null) throw this.#badReply("it is larger than the limit of 1 GiB");
    let value: unknown;
    try {
      value = decodeBody(bytes, type);
    } catch {
      throw this.#badReply("it is neither msgpack nor JSON");
    }
    const result = schema.safeParse(value);
    if (!result.success) throw this.#badReply(describeIssue(result.error));
    return result.data;
  }

  /** Makes a request once, and returns the body of a successful reply as a stream. */
  async open(request: HttpRequest): Promise<{ status: number; type: unknown; body: AsyncIterable<Buffer> }> {
    const { method, path, accept = `${MSGPACK_TYPE}, application/json`, timeoutMs } = request;
    const { type, content } = bodyOf(request);
    const headers = {
      accept,
      "user-agent": "muse",
      ...(type && { "content-type": type }),
      ...(this.#token && { authorization: `Bearer ${this.#token}` }),
    };
    const { signal } = this.requester.task;
    const reply = await this.#agent
      .request({ origin: this.url.origin, method, path, headers, body: content, signal, headersTimeout: timeoutMs })
      .catch((error: unknown) => Promise.reject(this.#failure(error)));
    this.#answered = true;
    // A body that is dropped unread must not fail the thread.
    reply.body.on("error", () => {});
    const body = this.#guarded(reply.body);
    if (reply.statusCode < 300) return { status: reply.statusCode, type: reply.headers["content-type"], body };
    const text = await collect(body, MAX_ERROR_BYTES).catch(() => null);
    throw this.#refusal(reply, this.#clean(detailOf(text?.toString() ?? "")));
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  async *#guarded(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      yield* body;
    } catch (error) {
      const failure = this.#failure(error);
      throw failure.facts.code === "remote-unreachable" ? new RetryableError(failure.message) : failure;
    }
  }

  #failure(error: unknown): MuseError {
    if (error instanceof MuseError) return error;
    if (this.requester.task.signal.aborted) return cancelled();
    const code = systemCode(error) ?? "";
    const cause = this.#clean(messageOf(error) || code);
    // A host that has answered and now refuses is probably restarting.
    if (BROKEN.test(code) || (this.#answered && code === "ECONNREFUSED")) {
      return new RetryableError(`The connection to ${this.url.host} broke: ${cause}.`);
    }
    const hint = /CERT|SIGNATURE/.test(code)
      ? "If you trust its issuer, name that certificate's file in NODE_EXTRA_CA_CERTS."
      : "Check the address, your network and any proxy variables.";
    const message = `Could not reach ${this.url.host}: ${cause}.`;
    return new MuseError({ code: "remote-unreachable", message, hints: [hint], exitCode: 3 });
  }

  #refusal({ statusCode: status, headers }: Dispatcher.ResponseData, detail: string): MuseError {
    const { host, origin } = this.url;
    const message = `${host} answered ${status}${detail && `: ${detail}`}`;
    if (status === 429 || status === 503) {
      const waitMs = parseRetryAfter(headers["retry-after"]);
      const asked = waitMs ? ` (it asks for a pause of ${Math.ceil(waitMs / 1000)} s)` : "";
      return new RetryableError(message + asked, { waitMs, rateLimit: status === 429 });
    }
    if ([408, 502, 504].includes(status)) return new RetryableError(message);
    const login = isConfidential(this.url)
      ? `\`muse auth login --hub ${origin}\` stores a token.`
      : "A token is sent only over https://.";
    const refuse = (code: string, exitCode: 1 | 3, hint: string, text = message) =>
      new HttpRefusal(status, detail, { code, message: text, hints: [hint], data: { status }, exitCode });
    if (status < 400) {
      const text = `${host} redirected to ${this.#clean(String(headers.location))}, and redirects are not followed.`;
      return refuse("redirect-refused", 3, "If you trust that address, use it instead.", text);
    }
    if (status === 401) return refuse("unauthorized", 1, login);
    if (status === 403) return refuse("forbidden", 1, "Ask the owner for access, or log in as another user.");
    if (status === 404) {
      const ifPrivate = this.hasToken ? "ask its owner for access." : login;
      return refuse("remote-not-found", 1, `Check the name. If it is private, ${ifPrivate}`);
    }
    if (status === 409) return refuse("remote-conflict", 1, "Nothing was changed there.");
    if (status < 500) return refuse("remote-refused", 1, "Put that right, then run the command again.");
    return refuse("remote-error", 3, "Try again later, or tell whoever runs the hub.");
  }

  #badReply(cause: string): MuseError {
    const message = `The reply from ${this.url.host} cannot be used: ${this.#clean(cause)}.`;
    return new MuseError({ code: "bad-reply", message, hints: ["Check that this is a Muse hub."], exitCode: 3 });
  }

  /** Prepares a server's text for a message. It masks the token, because a server may echo it. */
  #clean(text: string): string {
    return (this.#token === null ? text : text.replaceAll(this.#token, "***"))
      .replace(/\s+/g, " ")
      .trim()
      .slice(0, 400);
  }
}

function bodyOf({ msgpack, json, frames }: HttpRequest): { type?: string; content?: Buffer | string | Readable } {
  if (msgpack) return { type: MSGPACK_TYPE, content: encodeMsgpack(msgpack) };
  if (json) return { type: "application/json", content: JSON.stringify(json) };
  return frames ? { type: FRAMES_TYPE, content: Readable.from(frames, { objectMode: false }) } : {};
}

/** Null past the limit. */
async function collect(body: AsyncIterable<Buffer>, limit: number): Promise<Buffer | null> {
  const chunks = [];
  let length = 0;
  for await (const chunk of body) {
    length += chunk.length;
    if (length > limit) return null;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function detailOf(text: string): string {
  try {
    const { error = "", detail = error } = errorSchema.parse(JSON.parse(text));
    return typeof detail === "string" ? detail : JSON.stringify(detail);
  } catch {
    return text.replace(/<[^<>]*>/g, " ");
  }
}
