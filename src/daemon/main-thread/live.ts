import type { Areas } from "../../rpc/methods/index.ts";
import type { Handlers } from "../handlers/handler.ts";
import type { Request } from "../request.ts";

const tokens = async ({ daemon }: Request) => (await import("../transports/tokens.ts")).tokensOf(daemon);

export const handlers: Handlers<Areas["live"], Request> = {
  "websocket.open": async (params, request) => (await tokens(request)).open(params, request),
  "websocket.close": async (params, request) => (await tokens(request)).close(params, request.caller),
  "websocket.status": async (_, request) => (await tokens(request)).status(),
};
