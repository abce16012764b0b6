import type { CommonParams, Method, MethodTable, OwnParams, ResultOf } from "../method.ts";
import { analysisMethods } from "./analysis.ts";
import { autosaveMethods } from "./autosave.ts";
import { branchingMethods } from "./branching.ts";
import { cliMethods } from "./cli.ts";
import { codeMethods } from "./code.ts";
import { daemonMethods } from "./daemon.ts";
import { domainsMethods } from "./domains.ts";
import { editorsMethods } from "./editors.ts";
import { gitMethods } from "./git.ts";
import { historyMethods } from "./history.ts";
import { hubMethods } from "./hub.ts";
import { inspectionMethods } from "./inspection.ts";
import { liveMethods } from "./live.ts";
import { maintenanceMethods } from "./maintenance.ts";
import { mergingMethods } from "./merging.ts";
import { midiMethods } from "./midi.ts";
import { packingMethods } from "./packing.ts";
import { plumbingMethods } from "./plumbing.ts";
import { releasesMethods } from "./releases.ts";
import { remotesMethods } from "./remotes.ts";
import { repositoryMethods } from "./repository.ts";
import { stagingMethods } from "./staging.ts";
import { transformsMethods } from "./transforms.ts";
import { uiMethods } from "./ui.ts";
import { worktreesMethods } from "./worktrees.ts";

/** Every method, by area. An area has one file of declarations, one of handlers and one reference page. */
export const AREAS = {
  daemon: daemonMethods,
  repository: repositoryMethods,
  history: historyMethods,
  staging: stagingMethods,
  branching: branchingMethods,
  merging: mergingMethods,
  midi: midiMethods,
  analysis: analysisMethods,
  transforms: transformsMethods,
  code: codeMethods,
  domains: domainsMethods,
  inspection: inspectionMethods,
  worktrees: worktreesMethods,
  packing: packingMethods,
  maintenance: maintenanceMethods,
  releases: releasesMethods,
  plumbing: plumbingMethods,
  remotes: remotesMethods,
  git: gitMethods,
  hub: hubMethods,
  editors: editorsMethods,
  autosave: autosaveMethods,
  ui: uiMethods,
  live: liveMethods,
  cli: cliMethods,
} satisfies Record<string, MethodTable>;

export type Areas = typeof AREAS;
export type Area = keyof Areas;
export type MethodName = { [A in Area]: keyof Areas[A] }[Area];

type Declared<Name extends MethodName> = Extract<
  { [A in Area]: Name extends keyof Areas[A] ? Areas[A][Name] : never }[Area],
  Method
>;

export type Params<Name extends MethodName> = OwnParams<Declared<Name>>;
export type Result<Name extends MethodName> = ResultOf<Declared<Name>>;

/** All that goes on the wire. */
export type WireParams<Name extends MethodName> = Params<Name> &
  CommonParams &
  ({ cwd: string } | (Declared<Name> extends { global: true } ? CommonParams : never));

export function allMethods(): { name: string; area: string; method: Method }[] {
  const areas: Record<string, MethodTable> = AREAS;
  return Object.entries(areas).flatMap(([area, table]) =>
    Object.entries(table).map(([name, method]) => ({ name, area, method })),
  );
}
