import { Readable } from "node:stream";
import type { FastifyReply, FastifyRequest } from "fastify";
import type * as z from "zod";
import { isPlainObject } from "../../common/plain-object.ts";
import { describeIssue } from "../../core/disk/documents.ts";
import { refusal } from "../../core/errors.ts";
import { FRAMES_TYPE } from "../../core/transfer/wire/frames.ts";
import { decodeBody, encodeMsgpack, MSGPACK_TYPE } from "../../core/transfer/wire/msgpack.ts";
import type { HostedRepository } from "../hosted-repository.ts";
import type { Hub } from "../hub.ts";
import type { Html } from "../pages/html.ts";

interface Address {
  readonly method: "GET" | "POST" | "DELETE";
  readonly path: string;
}

/** `user` takes any valid token. */
export interface HubRoute extends Address {
  readonly access: "anyone" | "user";
  handle(exchange: Exchange): unknown;
}

/**
 * A route below `/{owner}/{slug}`. `user-read` needs a token even for a public repository. `push` is a write that
 * creates the repository if its owner makes it.
 */
export interface RepositoryRoute extends Address {
  readonly access: "read" | "user-read" | "write" | "push";
  handle(exchange: Exchange, repo: HostedRepository): unknown;
}

/**
 * One request that has passed authorisation. A handler returns a value to encode, or the result of `frames`, `page` or
 * `reply`.
 */
export class Exchange {
  constructor(
    readonly hub: Hub,
    readonly user: string | null,
    readonly request: FastifyRequest,
    readonly reply: FastifyReply,
  ) {}

  param(name: string): string {
    return paramOf(this.request, name);
  }

  query<Query>(schema: z.ZodType<Query>): Query {
    return checked(schema, this.request.query);
  }

  body<Body>(schema: z.ZodType<Body>): Body {
    const { body = Buffer.alloc(0), headers } = this.request;
    let value: unknown;
    try {
      if (Buffer.isBuffer(body)) value = decodeBody(body, headers["content-type"]);
    } catch {
      throw refusal("undecodable", "The body is neither msgpack nor JSON");
    }
    return checked(schema, value);
  }

  /** If the reader stops early, the connection stays open, so that the client still receives the error. */
  async *incomingFrames(): AsyncGenerator<Uint8Array> {
    const { body } = this.request;
    if (!(body instanceof Readable)) throw refusal("undecodable", `The body must be ${FRAMES_TYPE}`);
    try {
      yield* body.iterator({ destroyOnReturn: false });
    } finally {
      body.resume();
    }
  }

  accepts(type: string): boolean {
    return this.request.headers.accept?.includes(type) ?? false;
  }

  send(value: unknown): FastifyReply {
    const packed = this.accepts(MSGPACK_TYPE) && !this.request.url.startsWith("/api/");
    return packed ? this.reply.type(MSGPACK_TYPE).send(encodeMsgpack(value)) : this.reply.send(value);
  }

  frames(chunks: AsyncIterable<Uint8Array>): FastifyReply {
    return this.reply.type(FRAMES_TYPE).send(Readable.from(chunks, { objectMode: false }));
  }

  page(html: Html): FastifyReply {
    return this.reply.type("text/html; charset=utf-8").send(html.markup);
  }
}

export function paramOf({ params }: FastifyRequest, name: string): string {
  return isPlainObject(params) ? String(params[name]) : "";
}

function checked<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw refusal("invalid", describeIssue(result.error));
}
