import type { CommandTable } from "../../cli/command.ts";

export const uiCommands: CommandTable = {
  ui: async () => (await import("./ui.ts")).ui,
};
