import type { CommandTable } from "../command.ts";
import { analysisCommands } from "./analysis/index.ts";
import { autosaveCommands } from "./autosave/index.ts";
import { branchingCommands } from "./branching/index.ts";
import { codeCommands } from "./code/index.ts";
import { daemonCommands } from "./daemon/index.ts";
import { domainsCommands } from "./domains/index.ts";
import { editorsCommands } from "./editors/index.ts";
import { gitCommands } from "./git/index.ts";
import { historyCommands } from "./history/index.ts";
import { hubCommands } from "./hub/index.ts";
import { inspectionCommands } from "./inspection/index.ts";
import { maintenanceCommands } from "./maintenance/index.ts";
import { mergingCommands } from "./merging/index.ts";
import { midiCommands } from "./midi/index.ts";
import { packingCommands } from "./packing/index.ts";
import { plumbingCommands } from "./plumbing/index.ts";
import { releasesCommands } from "./releases/index.ts";
import { remotesCommands } from "./remotes/index.ts";
import { repositoryCommands } from "./repository/index.ts";
import { shellCommands } from "./shell/index.ts";
import { stagingCommands } from "./staging/index.ts";
import { transformsCommands } from "./transforms/index.ts";
import { uiCommands } from "./ui/index.ts";
import { worktreesCommands } from "./worktrees/index.ts";

/** Every command, by area. An area has one folder, one reference page and one completion table. */
export const COMMAND_AREAS: Readonly<Record<string, CommandTable>> = {
  repository: repositoryCommands,
  history: historyCommands,
  staging: stagingCommands,
  branching: branchingCommands,
  merging: mergingCommands,
  midi: midiCommands,
  analysis: analysisCommands,
  transforms: transformsCommands,
  code: codeCommands,
  domains: domainsCommands,
  inspection: inspectionCommands,
  worktrees: worktreesCommands,
  packing: packingCommands,
  maintenance: maintenanceCommands,
  releases: releasesCommands,
  plumbing: plumbingCommands,
  remotes: remotesCommands,
  git: gitCommands,
  hub: hubCommands,
  editors: editorsCommands,
  autosave: autosaveCommands,
  ui: uiCommands,
  daemon: daemonCommands,
  shell: shellCommands(() => COMMANDS),
};

export const COMMANDS: CommandTable = Object.assign({}, ...Object.values(COMMAND_AREAS));
