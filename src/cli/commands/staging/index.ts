import type { CommandTable } from "../../command.ts";

const files = () => import("./files.ts");

export const stagingCommands: CommandTable = {
  add: async () => (await import("./add.ts")).add,
  rm: async () => (await files()).rm,
  mv: async () => (await files()).mv,
  restore: async () => (await files()).restore,
};
