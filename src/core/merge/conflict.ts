import type { Conflict } from "../repository/merge-state.ts";

export type Versions = Pick<Conflict, "path" | "base" | "ours" | "theirs">;

export function conflictAt(
  { path, base, ours, theirs }: Versions,
  facts: Pick<Conflict, "kind" | "description"> & Partial<Conflict>,
): Conflict {
  return { path, base, ours, theirs, markers: false, clashes: [], choices: [], resolved: false, ...facts };
}

export function reportConflicts(conflicts: readonly Conflict[]) {
  return {
    conflicts: conflicts.map(({ path }) => path),
    conflict_details: conflicts.map(({ path, kind, description, markers, clashes, names }) => ({
      path,
      kind,
      description,
      markers,
      clashes,
      names: names ?? { ours: "ours", theirs: "theirs" },
    })),
  };
}
