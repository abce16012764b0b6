import type { CommonParams, Method, MethodTable, OwnParams, ResultOf } from "../method.ts";
import { branchingMethods } from "./branching.ts";
import { daemonMethods } from "./daemon.ts";
import { historyMethods } from "./history.ts";
import { mergingMethods } from "./merging.ts";
import { repositoryMethods } from "./repository.ts";

/** Every method, by area. An area has one file of declarations, one of handlers and one reference page. */
export const AREAS = {
  daemon: daemonMethods,
  repository: repositoryMethods,
  history: historyMethods,
  branching: branchingMethods,
  merging: mergingMethods,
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
