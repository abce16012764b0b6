import type { CommandTable } from "../../cli/command.ts";

export const analysisCommands: CommandTable = {};
