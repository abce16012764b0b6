import { join } from "node:path";
import * as z from "zod";
import { formatJson, parseJson } from "../../core/disk/documents.ts";
import { makeFolders, readIfPresent, replaceFile } from "../../core/disk/files.ts";
import { DiskWriter } from "../../core/disk/writer.ts";
import { refusal } from "../../core/errors.ts";
import type { BlobHome } from "../../core/remote/wire/blob-inbox.ts";
import { ObjectStore } from "../../core/storage/objects.ts";
import { DiskRecords } from "./disk-records.ts";
import type { Records } from "./records.ts";

/** Private repositories are private from the machine's other users too. */
const UMASK = 0o077;

const markerSchema = z.object({ version: z.literal(1), records: z.enum(["disk", "postgres"]) });

export interface Storage {
  readonly records: Records;
  /** Each repository has blobs of its own, so that knowing an id gives no way into another's. */
  blobsOf(repoId: string): BlobHome;
}

export async function openStorage({ data, database }: { data: string; database?: string }): Promise<Storage> {
  if (database !== undefined && !/^postgres(ql)?:\/\//.test(database)) {
    throw refusal("bad-url", "The database's address cannot be used.", "Give one that starts with postgres://.");
  }
  const kind = database === undefined ? "disk" : "postgres";
  const marker = join(data, "hub.json");
  const text = readIfPresent(marker)?.toString();
  // Otherwise a forgotten flag would revoke a token in records that no server reads.
  if (text !== undefined && parseJson(text, markerSchema, marker).records !== kind) {
    throw kind === "disk"
      ? refusal("wrong-storage", `The hub in ${data} keeps its records in PostgreSQL.`, "Give --database too.")
      : refusal("wrong-storage", `The hub in ${data} keeps its records on disk.`, "Leave out --database.");
  }
  makeFolders(data, UMASK);
  const records =
    database === undefined
      ? new DiskRecords(join(data, "records"), UMASK)
      : await (await import("./postgres-records.ts")).PostgresRecords.open(database);
  if (text === undefined) replaceFile(marker, formatJson({ version: 1, records: kind }), 0o600);
  const writer = () => new DiskWriter(join(data, "blobs", "drafts"), UMASK);
  writer().removeAbandonedDrafts();
  return {
    records,
    blobsOf(repoId) {
      const [sharedDir, disk] = [join(data, "blobs", repoId), writer()];
      return { sharedDir, disk, objects: new ObjectStore(sharedDir, disk) };
    },
  };
}
