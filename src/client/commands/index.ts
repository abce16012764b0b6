import type { CommandTable } from "../cli/command.ts";
import { branchingCommands } from "./branching/index.ts";
import { daemonCommands } from "./daemon/index.ts";
import { historyCommands } from "./history/index.ts";
import { mergingCommands } from "./merging/index.ts";
import { repositoryCommands } from "./repository/index.ts";

/** Every command, by area. An area has one folder, one reference page and one completion table. */
export const COMMAND_AREAS: Readonly<Record<string, CommandTable>> = {
  repository: repositoryCommands,
  history: historyCommands,
  branching: branchingCommands,
  merging: mergingCommands,
  daemon: daemonCommands,
};

export const COMMANDS: CommandTable = Object.assign({}, ...Object.values(COMMAND_AREAS));
