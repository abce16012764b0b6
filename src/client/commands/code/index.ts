import type { CommandTable } from "../../cli/command.ts";

export const codeCommands: CommandTable = {};
