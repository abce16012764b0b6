import type { CommandTable } from "../../command.ts";

export const maintenanceCommands: CommandTable = {
  verify: async () => (await import("./verify.ts")).verify,
  gc: async () => (await import("./gc.ts")).gc,
};
