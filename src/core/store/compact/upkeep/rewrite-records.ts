import { defined } from "../../../../common/defined.ts";
import { groupBy } from "../../../../common/group-by.ts";
import type { Task } from "../../../task.ts";
import { ContentDecoder } from "../content.ts";
import { isRepacked } from "../packs/pack-folder.ts";
import { baseIdOf, type RecordKind, type StoredRecord } from "../packs/record.ts";
import type { StoreParts } from "../parts.ts";
import { decodeSnapshot, encodeSnapshot, shallowestFirst } from "../snapshot-record.ts";
import { DeltaSearch } from "./delta-search.ts";
import type { Rewrite } from "./rewrite.ts";

export interface RewriteOptions {
  /** Whether to look for new deltas and gzip recipes. Otherwise records keep their encodings where they can. */
  readonly searches: boolean;
  readonly isRemoved?: (kind: RecordKind, id: string) => boolean;
  readonly task: Task | undefined;
}

/** Fills and finishes a rewrite of objects, snapshots and commits, with one copy of each. */
export async function rewriteRecords(parts: StoreParts, rewrite: Rewrite, options: RewriteOptions): Promise<void> {
  const { searches, isRemoved = () => false, task } = options;
  const staying = rewrite.soundRecords(task).filter(({ kind, id }) => !isRemoved(kind, id));
  const ofKind = (kind: RecordKind) => bestCopies(staying.filter((record) => record.kind === kind));
  const snapshots = inWrittenOrder(ofKind("snapshot"));
  for (const record of ofKind("commit")) rewrite.copy(record);
  for (const record of snapshots) {
    if (!dependsOnRemoved(record, isRemoved)) rewrite.copy(record);
    else {
      const snapshot = rewrite.attempt(record, () => parts.snapshots.resolve(record));
      const whole = snapshot && encodeSnapshot({ ...snapshot, edits: [...snapshot.manifest] });
      if (whole !== null) rewrite.reencode(record, whole, whole.size);
    }
  }

  const objects = new Map(ofKind("object").map((record) => [record.id, record]));
  const search = new DeltaSearch(rewrite, searches);
  const total = objects.size;
  const write = (record: StoredRecord, similarId?: string) => {
    task?.progress("Packing files", total - objects.size, total);
    objects.delete(record.id);
    search.write(record, similarId);
  };
  for (const versions of searches ? versionsByPath(rewrite, snapshots, objects) : []) {
    // The newest version is the one that is read most, so it is the whole one.
    for (const [at, record] of versions.reverse().entries()) write(record, versions[at - 1]?.id ?? "");
  }
  for (const record of objects.values()) write(record);

  const decoder = new ContentDecoder();
  await rewrite.finish(
    (record) => (record.kind === "snapshot" ? parts.snapshots.resolve(record) : decoder.read(record)),
    task,
  );
}

export function dependsOnRemoved(record: StoredRecord, isRemoved: (kind: RecordKind, id: string) => boolean): boolean {
  return record.encoding === "edits" && isRemoved("snapshot", baseIdOf(record));
}

/**
 * One copy of each record, with the time of its youngest, in the order of the sources. A new copy is preferred, because
 * it is no delta, and may have been written to repair one.
 */
function bestCopies(records: readonly StoredRecord[]): StoredRecord[] {
  return [...groupBy(records, ({ id }) => id).values()].flatMap((copies) => {
    const time = Math.max(...copies.map((copy) => copy.time));
    const [best] = copies.sort(
      (a, b) => shallowestFirst(a, b) || Number(isRepacked(a.pack)) - Number(isRepacked(b.pack)),
    );
    return best === undefined ? [] : { ...best, time };
  });
}

/**
 * A record's time counts whole seconds, and an import or a clone writes hundreds of snapshots in one. Their order in a
 * pack then tells which versions are neighbours.
 */
function inWrittenOrder(snapshots: readonly StoredRecord[]): StoredRecord[] {
  const packs = Array.from(groupBy(snapshots, ({ pack }) => pack.path).values(), (records) =>
    records.sort((a, b) => a.offset - b.offset),
  );
  const lastOf = (records: readonly StoredRecord[]) => defined(records.at(-1));
  packs.sort((a, b) => lastOf(a).time - lastOf(b).time || shallowestFirst(lastOf(a), lastOf(b)));
  return packs.flat().sort((a, b) => a.time - b.time);
}

/** The objects that each path has held, oldest first. An object belongs to the first path that held it. */
function versionsByPath(
  rewrite: Rewrite,
  snapshots: readonly StoredRecord[],
  objects: ReadonlyMap<string, StoredRecord>,
): Iterable<StoredRecord[]> {
  const unclaimed = new Map(objects);
  const versions = new Map<string, StoredRecord[]>();
  for (const snapshot of snapshots) {
    for (const [path, id] of rewrite.attempt(snapshot, () => decodeSnapshot(snapshot).edits) ?? []) {
      const record = id === null ? undefined : unclaimed.get(id);
      if (record === undefined) continue;
      unclaimed.delete(record.id);
      if (versions.get(path)?.push(record) === undefined) versions.set(path, [record]);
    }
  }
  return versions.values();
}
