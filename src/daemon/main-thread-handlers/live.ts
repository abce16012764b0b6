import type { Areas } from "../../rpc/methods/index.ts";
import type { Handlers } from "../requests/handler.ts";
import type { Request } from "../requests/request.ts";

const tokens = async ({ daemon }: Request) => (await import("../transports/tokens.ts")).tokensOf(daemon);
const supervisor = async ({ daemon }: Request) => (await import("../autosave/supervisor.ts")).supervisorOf(daemon);

export const handlers: Handlers<Areas["live"], Request> = {
  "websocket.open": async (params, request) => (await tokens(request)).open(params, request),
  "websocket.close": async (params, request) => (await tokens(request)).close(params, request.caller),
  "websocket.status": async (_, request) => (await tokens(request)).status(),
  "autosave.on": async (params, request) => (await supervisor(request)).turnOn(params, request),
  "autosave.off": async (_, request) => (await supervisor(request)).turnOff(request),
  "autosave.status": async (_, request) => (await supervisor(request)).status(request),
};
