import type { CommandTable } from "../../cli/command.ts";

export const maintenanceCommands: CommandTable = {
  verify: async () => (await import("./verify.ts")).verify,
  gc: async () => (await import("./gc.ts")).gc,
};
