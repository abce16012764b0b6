import type { CommandTable } from "../../command.ts";

export const maintenanceCommands: CommandTable = {
  verify: async () => (await import("./verify.ts")).verify,
  compact: async () => (await import("./compact.ts")).compact,
  gc: async () => (await import("./gc.ts")).gc,
};
