import { factsOf } from "../core/errors.ts";
import { administer } from "../hub/admin.ts";
import type { HubProgram } from "../rpc/hub-program.ts";

export const program: HubProgram = {
  serve: async (options) => (await import("../hub/serve.ts")).serve(options),
  administer,
  factsOf,
};
