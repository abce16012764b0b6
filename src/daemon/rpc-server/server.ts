import { JSONRPCServer, type JSONRPCServerMiddleware } from "json-rpc-2.0";
import { isPlainObject } from "../../common/plain-object.ts";
import type { ErrorFacts } from "../../core/errors.ts";
import { factsOf, MuseError } from "../../core/errors.ts";
import { errorResponse } from "../../rpc/protocol.ts";
import type { Daemon } from "../daemon.ts";
import { checkClient, noSuchMethod, ROUTES, type Route } from "./admission.ts";

/** What the server needs from the session on which a request arrived. */
export interface Exchange {
  readonly daemon: Daemon;
  /** Collects the request's warnings, which go out with its result or its error. */
  readonly warnings: string[];
  run(route: Route, params: unknown): Promise<unknown>;
  cancel(params: unknown): void;
  acceptInput(params: unknown): void;
}

/** These notifications control a call that is already running, so they are accepted even while the daemon stops. */
const CALL_CONTROLS = { "$/cancelRequest": "cancel", "$/input": "acceptInput" } as const;

/** This runs before the method is looked up, because a newer client may ask for a method that this daemon lacks. */
const admitClient: JSONRPCServerMiddleware<Exchange> = (next, request, exchange) => {
  if (!Object.hasOwn(CALL_CONTROLS, request.method)) checkClient(exchange.daemon, request.method, request.params);
  return next(request, exchange);
};

const explainFailure: JSONRPCServerMiddleware<Exchange> = async (next, request, exchange) => {
  const { daemon, warnings } = exchange;
  try {
    return await next(request, exchange);
  } catch (error) {
    const facts = loggedFacts(daemon, request.method, error);
    throw new MuseError({ ...facts, data: { ...facts.data, ...(warnings.length > 0 && { warnings }) } });
  }
};

/** The facts of an error. An internal error is also logged, with its stack. */
export function loggedFacts({ log }: Daemon, method: string, error: unknown): Required<ErrorFacts> {
  const facts = factsOf(error);
  if (facts.code === "internal")
    log.error({ method, stack: error instanceof Error ? error.stack : undefined }, facts.message);
  return facts;
}

async function runWithWarnings(route: Route, params: unknown, { run, warnings }: Exchange): Promise<unknown> {
  const result = await run(route, params);
  return warnings.length > 0 && isPlainObject(result) ? { ...result, warnings: [...new Set(warnings)] } : result;
}

function createServer(): JSONRPCServer<Exchange> {
  // Most errors are ordinary refusals. `explainFailure` logs the others.
  const server = new JSONRPCServer<Exchange>({ errorListener() {} });
  for (const route of ROUTES.values())
    server.addMethod(route.name, (params, exchange) => runWithWarnings(route, params, exchange));
  for (const [name, action] of Object.entries(CALL_CONTROLS))
    server.addMethod(name, (params, exchange) => exchange[action](params));
  server.applyMiddleware(explainFailure, admitClient);
  server.handleMethodNotFound = ({ method }) => Promise.reject(noSuchMethod(method));
  server.mapErrorToJSONRPCErrorResponse = (id, error) => errorResponse(id, factsOf(error));
  return server;
}

/** Looks up methods, tells requests from notifications, and builds responses. It has no state, so all sessions share it. */
export const server = createServer();
