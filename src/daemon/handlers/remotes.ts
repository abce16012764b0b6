import type { Areas } from "../../rpc/methods/index.ts";
import type { Handlers } from "./handler.ts";

export const handlers: Handlers<Areas["remotes"]> = {};
