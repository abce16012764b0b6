import { MuseError } from "../errors.ts";
import { isId } from "../model/ids.ts";
import type { Manifest } from "../model/manifest.ts";
import { changedPaths } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import { rootsOfRecord, typeOfRecord, UNCOMMITTED_WORK } from "../repository/roots.ts";
import type { Plan } from "./plan.ts";
import { isPacked, unpackRecord } from "./plan.ts";

/**
 * Pins the objects that a plan names and that HEAD holds neither before nor after it. Undo, the stage, a stash or a
 * stopped merge will need them, and Python Muse's `gc` deletes whatever no commit names. `headBefore` is a function
 * because most plans name no object, and some of those run while HEAD cannot be read.
 */
export function pinUncommitted(repo: Repository, plan: Plan, headBefore: () => string | null): void {
  const { objects } = repo;
  const values = plan.records.flatMap(({ name, before, after }) => [before, after].map((value) => ({ name, value })));
  for (const { value } of values) if (isPacked(value)) objects.pin(value.id);

  const ofRecords = values.flatMap(({ name, value }) => {
    const type = typeOfRecord(UNCOMMITTED_WORK, name);
    return type === undefined ? [] : rootsOfRecord(type, unpackRecord(repo, value));
  });
  if (plan.files.length + ofRecords.length === 0) return;

  const filesAt = (commitId: () => string | null) => orEmpty(() => repo.treeOf(commitId()).files);
  const [before, after] = [filesAt(headBefore), filesAt(() => plan.head)];
  const isCommitted = (id: string, path?: string) =>
    path !== undefined && (after.get(path) === id || before.get(path) === id);

  for (const { path, ...states } of plan.files) {
    for (const state of [states.before, states.after])
      if (state !== null && !isCommitted(state.id, path)) objects.pin(state.id);
  }
  // An old record may name an object that is gone already. That must not keep the user from dropping the record.
  const pinIfPresent = (id: string | undefined) => id !== undefined && isId(id) && objects.has(id) && objects.pin(id);
  for (const root of ofRecords) {
    if (root.kind === "object" && !isCommitted(root.id, root.path)) pinIfPresent(root.id);
    if (root.kind === "snapshot" && repo.snapshots.has(root.id)) {
      const files = orEmpty(() => repo.snapshots.read(root.id));
      for (const path of changedPaths(after, files)) pinIfPresent(files.get(path));
    }
  }
}

/** Damaged history must not stop a command such as `undo`, which may be the way out of the damage. */
function orEmpty(read: () => Manifest): Manifest {
  try {
    return read();
  } catch (error) {
    if (error instanceof MuseError) return new Map();
    throw error;
  }
}
