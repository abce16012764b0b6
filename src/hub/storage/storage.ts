import { join } from "node:path";
import * as z from "zod";
import { DiskWriter } from "../../core/disk/writer.ts";
import { refusal } from "../../core/errors.ts";
import { openContentStore, packStore } from "../../core/store/open.ts";
import type { ObjectStore } from "../../core/store/store.ts";
import type { Task } from "../../core/task.ts";
import { DiskRecords } from "./disk-records.ts";
import { createMarker, type Marker, readMarker, UMASK } from "./marker.ts";
import { type RecordStore, Table } from "./records.ts";

export interface StorageLocation {
  readonly data: string;
  readonly database?: string;
}

export interface Storage {
  readonly records: RecordStore;
  /** Each repository has its own objects, so that knowing an id gives no access to another repository's content. */
  objectsOf(repoId: string): ObjectStore;
  /** Moves the plain files that version 1 stored into packs. */
  packObjectsOf(repoId: string, task: Task): Promise<void>;
}

/** Without `create`, a folder that holds no hub is refused. */
export async function openStorage(
  { data, database }: StorageLocation,
  { create }: { create: boolean },
): Promise<Storage> {
  if (database !== undefined && !/^postgres(ql)?:\/\//.test(database)) {
    throw refusal("bad-url", "The database's address cannot be used.", "Give one that starts with postgres://.");
  }
  const marker = readMarker(data);
  if (marker === null && !create) {
    throw refusal("no-hub", `There is no hub in ${data}.`, "Check --data. `muse hub serve` makes a new one.");
  }
  const records = await (database === undefined ? onDisk(data, marker) : inDatabase(data, marker, database));
  const writer = () => new DiskWriter(join(data, "blobs", "drafts"), UMASK);
  writer().removeAbandonedTempFiles();
  return {
    records,
    objectsOf: (repoId) => openContentStore(join(data, "blobs", repoId), writer()).objects,
    packObjectsOf: (repoId, task) =>
      packStore(join(data, "blobs", repoId), writer(), {
        task,
        expectsRepack: false,
        amongAnnotations: async () => {},
      }),
  };
}

/**
 * Refuses the wrong kind of storage. Otherwise a forgotten flag would revoke a token in records that no server reads.
 */
function requireKind(data: string, marker: Marker, kind: Marker["records"]): Marker {
  if (marker.records === kind) return marker;
  throw kind === "disk"
    ? refusal("wrong-storage", `The hub in ${data} keeps its records in PostgreSQL.`, "Give --database too.")
    : refusal(
        "wrong-storage",
        `The hub in ${data} keeps its records on disk.`,
        "Leave out --database and MUSE_HUB_DATABASE.",
      );
}

async function onDisk(data: string, marker: Marker | null): Promise<RecordStore> {
  requireKind(data, marker ?? (await createMarker(data, "disk")), "disk");
  return new DiskRecords(join(data, "records"), UMASK);
}

async function inDatabase(data: string, marker: Marker | null, database: string): Promise<RecordStore> {
  if (marker !== null) requireKind(data, marker, "postgres");
  const records = await (await import("./postgres-records.ts")).PostgresRecords.open(database);
  try {
    await pair(data, records);
    return records;
  } catch (error) {
    await records.close();
    throw error;
  }
}

/**
 * Ties a database to one data folder. A hub on another folder, such as the empty mount point of a shared volume, would
 * acknowledge pushes whose blobs no other hub can find.
 */
async function pair(data: string, records: RecordStore): Promise<void> {
  const table = new Table(records, "hub", z.object({ id: z.string() }));
  // The marker is written before the row, so it is read after it.
  const isTaken = (await table.get("folder")) !== null;
  const marker = readMarker(data) ?? (isTaken ? null : await createMarker(data, "postgres"));
  if (marker !== null) {
    const { id } = requireKind(data, marker, "postgres");
    if ((await table.update("folder", (row) => row ?? { id })).id === id) return;
  }
  throw refusal(
    "wrong-storage",
    `That database belongs to a hub whose blobs are not in ${data}.`,
    "Give the folder that the other hubs share, and check that it is mounted. A new hub needs a database of its own.",
  );
}
