import type { Areas } from "../../rpc/methods/index.ts";
import { runCommand } from "../command-line/run-command.ts";
import type { Handlers } from "../requests/handler.ts";
import type { Request } from "../requests/request.ts";

export const handlers: Handlers<Areas["cli"], Request> = {
  "cli.run": runCommand,
};
