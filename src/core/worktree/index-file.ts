import { createHash, randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as z from "zod";
import { readIfPresent, statIfPresent } from "../disk/files.ts";
import { Pacer } from "../pacer.ts";
import { hashOf } from "../storage/ids.ts";
import type { Repository } from "../storage/repository.ts";
import { FileFacts, type StatIndex } from "./stat-index.ts";

// The file is JSON lines: a header, a line for each folder that it names, then the hash of all that. It is only a cache, so one
// that is damaged, of another version or copied from elsewhere is passed over.

const headerSchema = z.object({
  version: z.literal(1),
  owner: z.string(),
  commitId: z.string().nullable(),
  snapshotId: z.string(),
  executable: z.array(z.string()).nullable(),
  folders: z.array(z.string()),
  recent: z.array(z.tuple([z.string(), z.number()])).default([]),
});

/** Stands for an id equal to HEAD's. */
const AS_HEAD = 1;
const FIELDS = 6;
const WRITE_BYTES = 1 << 18;

const fileOf = (repo: Repository) => join(repo.ownDir, "local", "index");
const ownerOf = (repo: Repository) => String(statSync(repo.ownDir).ino);

export const savedIndexBytes = (repo: Repository) => statIfPresent(fileOf(repo))?.size ?? 0;

/** The index must not change while this runs. */
export async function saveIndex(repo: Repository, index: StatIndex): Promise<void> {
  if (index.head === null) return;
  const { executable } = index.head;
  const header = {
    version: 1,
    owner: ownerOf(repo),
    ...index.head,
    executable: executable && [...executable],
    folders: [...index.folders.keys()],
    recent: index.recent.entries(),
  };
  const draft = `${fileOf(repo)}.${randomUUID()}`;
  const file = await open(draft, "wx");
  try {
    const hash = createHash("sha256");
    let text = `${JSON.stringify(header)}\n`;
    for (const files of index.folders.values()) {
      text += `${formatFolder(files)}\n`;
      if (text.length < WRITE_BYTES) continue;
      hash.update(text);
      await file.writeFile(text);
      text = "";
    }
    await file.writeFile(text + hash.update(text).digest("hex"));
    await rename(draft, fileOf(repo));
    index.unsaved = 0;
  } finally {
    await file.close();
    await rm(draft, { force: true });
  }
}

function formatFolder(files: Map<string, FileFacts>): string {
  const row: unknown[] = [];
  for (const [name, { stamp, size, executable, id, settled, head }] of files) {
    const known = settled ? id : null;
    row.push(name, stamp, size, Number(executable), head, known !== null && known === head ? AS_HEAD : known);
  }
  return JSON.stringify(row);
}

/** Fills an empty index from the saved one, if that can be used. `foresee` is given its folders before the long part. */
export async function loadIndex(
  repo: Repository,
  index: StatIndex,
  foresee: (folders: readonly string[]) => void,
): Promise<void> {
  // Made now and never while saving, which may come just as someone is deleting the repository.
  await mkdir(dirname(fileOf(repo))).catch(() => {});
  const bytes = readIfPresent(fileOf(repo));
  const body = bytes?.subarray(0, -64);
  if (body === undefined || hashOf(body) !== bytes?.subarray(-64).toString()) return;
  let at = 0;
  const nextLine = (): unknown => {
    const start = at;
    at = body.indexOf(10, at) + 1 || body.length;
    return JSON.parse(body.toString("utf8", start, at));
  };
  const header = headerSchema.safeParse(nextLine()).data;
  if (header?.owner !== ownerOf(repo)) return;
  foresee(header.folders);
  const pacer = new Pacer();
  for (const folder of header.folders) {
    const row = nextLine();
    if (Array.isArray(row)) index.restore(folder, parseFolder(row));
    if (pacer.due) await pacer.yield();
  }
  for (const [path, changedAt] of header.recent) index.recent.restore(path, changedAt);
  index.setHeadCommit({ ...header, executable: header.executable && new Set(header.executable) });
  index.unsaved = 0;
}

function parseFolder(row: readonly unknown[]): Map<string, FileFacts> {
  const files = new Map<string, FileFacts>();
  const idOrNull = (value: unknown) => (typeof value === "string" ? value : null);
  for (let at = 0; at < row.length; at += FIELDS) {
    const facts = new FileFacts();
    facts.stamp = Number(row[at + 1]);
    facts.size = Number(row[at + 2]);
    facts.executable = row[at + 3] === 1;
    facts.head = idOrNull(row[at + 4]);
    facts.id = row[at + 5] === AS_HEAD ? facts.head : idOrNull(row[at + 5]);
    facts.settled = facts.id !== null;
    files.set(String(row[at]), facts);
  }
  return files;
}
