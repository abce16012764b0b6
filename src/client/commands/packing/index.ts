import type { CommandTable } from "../../cli/command.ts";

export const packingCommands: CommandTable = {};
