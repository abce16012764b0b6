import fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from "fastify";
import { MuseError, messageOf, refusal } from "../../core/errors.ts";
import { FRAMES_TYPE } from "../../core/transfer/wire/frames.ts";
import type { Hub } from "../hub.ts";
import { checkedSlug } from "../names.ts";
import { CONTENT_POLICY, errorPage } from "../pages/html.ts";
import { HUB_ROUTES, REPOSITORY_ROUTES } from "../routes/index.ts";
import { admit, authenticate, requireUser } from "./access.ts";
import { Exchange, type HubRoute, paramOf } from "./route.ts";

/** Python does not cut its pushes by size. */
const PUSH_BODY_BYTES = 256 << 20;
const BODY_BYTES = 16 << 20;
const SILENCE_TIMEOUT_MS = 300_000;

const STATUSES: Readonly<Record<string, number>> = {
  undecodable: 400,
  unauthorized: 401,
  forbidden: 403,
  "not-found": 404,
  "not-acceptable": 406,
  conflict: 409,
  exists: 409,
  "too-large": 413,
  "incomplete-history": 422,
  unavailable: 503,
  "transfer-interrupted": 503,
  "store-changed": 503,
};

export interface ServerOptions {
  readonly tls?: { readonly cert: Buffer; readonly key: Buffer };
  /** Logs every request, and not only failures. */
  readonly verbose?: boolean;
}

export function createServer(hub: Hub, { tls, verbose }: ServerOptions): FastifyInstance {
  const app = fastify({
    ...(tls && { https: tls }),
    logger: { level: verbose ? "info" : "warn", stream: process.stderr },
    connectionTimeout: SILENCE_TIMEOUT_MS,
    frameworkErrors: sendError,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1024 },
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(FRAMES_TYPE, (_request, stream, done) => done(null, stream));
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, bytes, done) => done(null, bytes));
  app.addHook("onRequest", async (_request, reply) => {
    reply.headers({
      "cache-control": "no-store",
      "content-security-policy": CONTENT_POLICY,
      "x-content-type-options": "nosniff",
    });
  });
  app.setErrorHandler(sendError);
  app.setNotFoundHandler((request, reply) => sendError(refusal("not-found", "There is no such page"), request, reply));

  /** `letIn` runs before the body is read, so that an unauthorised client cannot make the hub buffer one. */
  const register = (
    { method, path: url }: Pick<HubRoute, "method" | "path">,
    bodyLimit: number,
    letIn: (request: FastifyRequest, user: string | null) => Promise<HubRoute["handle"]>,
  ) => {
    const admitted = new WeakMap<FastifyRequest, { user: string | null; handle: HubRoute["handle"] }>();
    app.route({
      method,
      url,
      bodyLimit,
      async onRequest(request) {
        const user = await authenticate(hub, request);
        admitted.set(request, { user, handle: await letIn(request, user) });
      },
      async handler(request, reply) {
        const entry = admitted.get(request);
        if (entry === undefined) throw new Error("A request reached its handler unchecked.");
        const exchange = new Exchange(hub, entry.user, request, reply);
        const result = await entry.handle(exchange);
        // A reply that a handler returns is awaited, and is sent by then.
        return result === undefined ? reply : exchange.send(result);
      },
    });
  };
  for (const route of HUB_ROUTES) {
    register(route, BODY_BYTES, async (_request, user) => {
      if (route.access === "user") requireUser(user);
      return route.handle;
    });
  }
  for (const route of REPOSITORY_ROUTES) {
    const address = { method: route.method, path: `/:owner/:slug${route.path}` };
    register(address, route.access === "push" ? PUSH_BODY_BYTES : BODY_BYTES, async (request, user) => {
      const name = { owner: paramOf(request, "owner").toLowerCase(), slug: checkedSlug(paramOf(request, "slug")) };
      const repo = await admit(hub, name, user, route.access);
      return (exchange) => route.handle(exchange, repo);
    });
  }
  return app;
}

function statusOf(error: unknown): number {
  if (error instanceof MuseError) return STATUSES[error.facts.code] ?? (error.facts.exitCode === 1 ? 422 : 500);
  return error instanceof Error && "statusCode" in error && typeof error.statusCode === "number"
    ? error.statusCode
    : 500;
}

function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const status = statusOf(error);
  if (status === 500 && !request.raw.readableAborted) request.log.error(error);
  // An unexpected error may name the server's own files.
  const detail = status === 500 ? "The hub failed. Its log says why" : messageOf(error);
  const isBrowser = request.headers.accept?.includes("text/html") ?? false;
  if (status === 401) reply.header("www-authenticate", isBrowser ? 'Basic realm="Muse hub"' : "Bearer");
  reply.code(status);
  if (isBrowser) return reply.type("text/html; charset=utf-8").send(errorPage(status, detail).markup);
  return reply.type("application/json").send(JSON.stringify({ detail }));
}
