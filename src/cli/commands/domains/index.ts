import type { CommandTable } from "../../command.ts";

const register = () => import("./register.ts");

export const domainsCommands: CommandTable = {
  domains: async () => (await import("./dashboard.ts")).domains,
  "domains add": async () => (await register()).add,
  "domains remove": async () => (await register()).remove,
};
