import type { CommandTable } from "../../command.ts";

const config = () => import("./config.ts");

export const repositoryCommands: CommandTable = {
  init: async () => (await import("./init.ts")).init,
  status: async () => (await import("./status.ts")).status,
  config: async () => (await config()).config,
  "config show": async () => (await config()).show,
  "config get": async () => (await config()).get,
  "config set": async () => (await config()).set,
  "config unset": async () => (await config()).unset,
  "config edit": async () => (await config()).edit,
  attributes: async () => (await import("./attributes.ts")).attributes,
  trust: async () => (await import("./trust.ts")).trust,
};
