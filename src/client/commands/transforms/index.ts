import type { CommandTable } from "../../cli/command.ts";

export const transformsCommands: CommandTable = {};
