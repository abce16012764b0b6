import { EMPTY_ID } from "../model/ids.ts";
import { snapshotIdOf } from "../model/snapshot.ts";
import type { SnapshotStore } from "./store.ts";

/**
 * For a caller who gathers the objects of all the snapshots in `gathered`: enough of this one's that none is missed.
 * Where it is stored as edits to one of the others, that costs only as much as the edits. Throws on damage.
 */
export function objectsAddedBy(snapshots: SnapshotStore, id: string, gathered: ReadonlySet<string>): Iterable<string> {
  if (id === EMPTY_ID) return [];
  const stored = snapshots.storedEdits(id);
  if (stored !== null && stored.base !== id && gathered.has(stored.base))
    return stored.edits.flatMap(([, object]) => object ?? []);
  const { manifest } = snapshots.readRecord(id);
  if (snapshotIdOf(manifest) !== id) throw snapshots.damaged(id, "it does not match its id");
  return manifest.values();
}
