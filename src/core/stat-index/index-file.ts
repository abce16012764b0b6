import { createHash, randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as z from "zod";
import { TimeSlicer } from "../../common/time-slicer.ts";
import { readIfPresent, statIfPresent } from "../disk/files.ts";
import { executablePaths, kindsOfExecutables } from "../model/entry-kind.ts";
import type { Repository } from "../repository/repository.ts";
import { FolderFiles } from "./folder-files.ts";
import { readVersion1 } from "./index-file-v1.ts";
import type { StatIndex } from "./stat-index.ts";

// The saved index consists of the magic bytes, a header block, two blocks for each folder, and the SHA-256 of all that.
// Each block starts with its length in four bytes. The header is JSON. A folder's first block is JSON with its path,
// its number of files and their names, and its second holds the packed rows. The file is only a cache, so it is ignored
// if it is damaged, of a later version or copied from elsewhere.

const MAGIC = Buffer.from("muse index 2\n");
const LENGTH_BYTES = 4;
const HASH_BYTES = 32;
const WRITE_BYTES = 1 << 18;

const headerSchema = z.object({
  owner: z.string(),
  commitId: z.string().nullable(),
  snapshotId: z.string(),
  executable: z.array(z.string()).nullable(),
  recent: z.array(z.tuple([z.string(), z.number()])).default([]),
});

interface Contents {
  readonly header: unknown;
  readonly folders: Iterable<readonly [path: string, files: FolderFiles]>;
}

const fileOf = (repo: Repository) => join(repo.ownDir, "local", "index");
const ownerOf = (repo: Repository) => String(statSync(repo.ownDir).ino);

export const savedIndexBytes = (repo: Repository) => statIfPresent(fileOf(repo))?.size ?? 0;

/** The index must not change while this runs. */
export async function saveIndex(repo: Repository, index: StatIndex): Promise<void> {
  if (index.head === null) return;
  await index.pack("always");
  const { commitId, snapshotId, kinds } = index.head;
  const header: z.input<typeof headerSchema> = {
    owner: ownerOf(repo),
    commitId,
    snapshotId,
    executable: kinds && executablePaths(kinds),
    recent: index.recent.entries(),
  };
  const tempFile = `${fileOf(repo)}.${randomUUID()}`;
  const file = await open(tempFile, "wx");
  try {
    const hash = createHash("sha256");
    for (const bytes of inChunks(header, index)) {
      hash.update(bytes);
      await file.writeFile(bytes);
    }
    await file.writeFile(hash.digest());
    await rename(tempFile, fileOf(repo));
    index.unsaved = 0;
  } finally {
    await file.close();
    await rm(tempFile, { force: true });
  }
}

function* inChunks(header: object, index: StatIndex): Generator<Buffer> {
  const parts: Buffer[] = [MAGIC];
  let held = 0;
  const addBlock = (block: Buffer) => {
    const length = Buffer.allocUnsafe(LENGTH_BYTES);
    length.writeUInt32LE(block.length);
    parts.push(length, block);
    held += block.length;
  };
  addBlock(Buffer.from(JSON.stringify(header)));
  for (const [path, files] of index.folders) {
    const { count, names, rows } = files.pack();
    addBlock(Buffer.from(JSON.stringify([path, count, names])));
    addBlock(rows);
    if (held < WRITE_BYTES) continue;
    yield Buffer.concat(parts.splice(0));
    held = 0;
  }
  yield Buffer.concat(parts);
}

/** Fills an empty index from the saved one, if that can be used. */
export async function loadIndex(repo: Repository, index: StatIndex): Promise<void> {
  // The folder is made now and never while saving, because a save may happen just as someone is deleting the
  // repository.
  await mkdir(dirname(fileOf(repo))).catch(() => {});
  const bytes = readIfPresent(fileOf(repo));
  if (bytes === null) return;
  const isCurrent = bytes.subarray(0, MAGIC.length).equals(MAGIC);
  const contents = isCurrent ? await readVersion2(bytes) : readVersion1(bytes);
  const header = headerSchema.safeParse(contents?.header).data;
  if (contents === null || header?.owner !== ownerOf(repo)) return;
  const slicer = new TimeSlicer();
  for (const [path, files] of contents.folders) {
    index.restore(path, files);
    if (slicer.due) await slicer.yield();
  }
  for (const [path, changedAt] of header.recent) index.recent.restore(path, changedAt);
  index.setHeadCommit({ ...header, kinds: header.executable && kindsOfExecutables(header.executable) });
  index.unsaved = isCurrent ? 0 : index.fileCount;
}

async function readVersion2(bytes: Buffer): Promise<Contents | null> {
  const body = bytes.subarray(0, -HASH_BYTES);
  const hash = createHash("sha256");
  const slicer = new TimeSlicer();
  for (let at = 0; at < body.length; at += WRITE_BYTES) {
    hash.update(body.subarray(at, at + WRITE_BYTES));
    if (slicer.due) await slicer.yield();
  }
  if (!hash.digest().equals(bytes.subarray(-HASH_BYTES))) return null;

  let end = MAGIC.length;
  const nextBlock = () => {
    const start = end + LENGTH_BYTES;
    end = start + body.readUInt32LE(end);
    return body.subarray(start, end);
  };
  const nextJson = (): unknown => JSON.parse(nextBlock().toString());
  const header = nextJson();
  const folders: [string, FolderFiles][] = [];
  while (end < body.length) {
    const fields = nextJson();
    const [path, count, names]: unknown[] = Array.isArray(fields) ? fields : [];
    if (typeof path !== "string" || typeof count !== "number" || typeof names !== "string") return null;
    const packed = { count, names, rows: nextBlock() };
    if (!FolderFiles.isWellFormed(packed)) return null;
    folders.push([path, new FolderFiles(packed)]);
    if (slicer.due) await slicer.yield();
  }
  return { header, folders };
}
