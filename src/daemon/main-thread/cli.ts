import type { Areas } from "../../rpc/methods/index.ts";
import { runCommand } from "../command-line/run-command.ts";
import type { Handlers } from "../handlers/handler.ts";
import type { Request } from "../request.ts";

export const handlers: Handlers<Areas["cli"], Request> = {
  "cli.run": runCommand,
};
