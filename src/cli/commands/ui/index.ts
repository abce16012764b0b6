import type { CommandTable } from "../../command.ts";

export const uiCommands: CommandTable = {
  ui: async () => (await import("./ui.ts")).ui,
};
