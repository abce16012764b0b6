// A file of facts that commit ids fix for good: each commit's place in the graph, and the paths that it changed. It is only
// a cache. It is never flushed, a line that fails its checksum is skipped, and deleting it loses nothing.
//
// A line is a checksum, a space and a JSON list of entries. Lines are only ever appended, so writers need no lock.

import { hash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { BoundedCache } from "../../common/bounded-cache.ts";
import { makeFolders, removeIfPresent, writeAll } from "../disk/files.ts";
import { factsOf } from "../errors.ts";
import type { CommitNode } from "../model/commit.ts";
import type { ManifestEdit } from "../model/manifest.ts";
import type { Repository } from "../repository/repository.ts";

export type CacheEntry =
  | readonly [type: "commit", id: string, snapshotId: string, time: number, parents: readonly string[]]
  /** Null edits are too many to keep. */
  | readonly [type: "edits", id: string, parentIndex: number, edits: readonly ManifestEdit[] | null];

const CHECKSUM_DIGITS = 16;
const ENTRIES_PER_LINE = 1000;
/** A larger file is ignored from there on. */
const MAX_BYTES = 256 << 20;

const fileOf = ({ sharedDir }: Repository) => join(sharedDir, "cache", "history-1");
const checksumOf = (text: string) => hash("sha256", text).slice(0, CHECKSUM_DIGITS);

/** What a thread has read of one file. */
export class KnownHistory {
  readonly nodes = new Map<string, CommitNode>();
  /** By the commit's id, for its first and its second parent. */
  readonly edits = [
    new Map<string, readonly ManifestEdit[] | null>(),
    new Map<string, readonly ManifestEdit[] | null>(),
  ];
  bytesRead = 0;

  constructor(readonly fileIdentity: string) {}

  add(entry: CacheEntry): void {
    if (entry[0] === "edits") this.edits[entry[2]]?.set(entry[1], entry[3]);
    else
      this.nodes.set(entry[1], { id: entry[1], snapshotId: entry[2], time: entry[3], parents: entry[4], kinds: null });
  }
}

const loaded = new BoundedCache<KnownHistory>(32 << 20);

/** Reads only what was appended since this thread last looked. */
export function readHistoryCache(repo: Repository): KnownHistory {
  const file = fileOf(repo);
  const read = withFile(file, fs.constants.O_RDONLY, (fd) => {
    const { ino, birthtimeMs, size } = fs.fstatSync(fd);
    const earlier = loaded.get(file);
    const identity = `${ino} ${birthtimeMs}`;
    const known =
      earlier?.fileIdentity === identity && earlier.bytesRead <= size ? earlier : new KnownHistory(identity);
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(size, MAX_BYTES) - known.bytesRead));
    const filled = buffer.subarray(0, fs.readSync(fd, buffer, 0, buffer.length, known.bytesRead));
    const lines = filled.subarray(0, filled.lastIndexOf("\n") + 1);
    for (const line of lines.toString().split("\n")) for (const entry of entriesIn(line)) known.add(entry);
    known.bytesRead += lines.length;
    return loaded.set(file, known, known.bytesRead);
  });
  return read ?? new KnownHistory("");
}

export function appendToHistoryCache(repo: Repository, entries: readonly CacheEntry[]): void {
  if (entries.length === 0) return;
  const lines = [];
  for (let at = 0; at < entries.length; at += ENTRIES_PER_LINE) {
    const text = JSON.stringify(entries.slice(at, at + ENTRIES_PER_LINE));
    lines.push(`${checksumOf(text)} ${text}\n`);
  }
  const { O_WRONLY, O_APPEND, O_CREAT } = fs.constants;
  ignoringDiskFailure(() => makeFolders(dirname(fileOf(repo)), repo.disk.umask));
  // The first line break ends whatever a killed writer left.
  const text = `\n${lines.join("")}`;
  withFile(
    fileOf(repo),
    O_WRONLY | O_APPEND | O_CREAT,
    (fd) => fs.fstatSync(fd).size < MAX_BYTES && writeAll(fd, text),
    repo.disk.fileMode,
  );
}

export function deleteHistoryCache(repo: Repository): void {
  removeIfPresent(fileOf(repo));
}

function withFile<T>(file: string, flags: number, use: (fd: number) => T, mode?: number): T | undefined {
  return ignoringDiskFailure(() => {
    const fd = fs.openSync(file, flags | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK, mode);
    try {
      return use(fd);
    } finally {
      fs.closeSync(fd);
    }
  });
}

/** A repository that is read-only or full only answers more slowly. */
function ignoringDiskFailure<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (factsOf(error).code !== "io-error") throw error;
    return undefined;
  }
}

function entriesIn(line: string): CacheEntry[] {
  const text = line.slice(CHECKSUM_DIGITS + 1);
  if (text === "" || !line.startsWith(checksumOf(text))) return [];
  try {
    const entries: unknown = JSON.parse(text);
    return Array.isArray(entries) ? entries.filter(isEntry) : [];
  } catch {
    return [];
  }
}

const isText = (value: unknown) => typeof value === "string";
const isEdit = (edit: unknown) => Array.isArray(edit) && isText(edit[0]) && (edit[1] === null || isText(edit[1]));

/** Checked by hand, because a schema would take longer than all the rest of a query. */
function isEntry(value: unknown): value is CacheEntry {
  const [type, id, third, fourth, fifth]: unknown[] = Array.isArray(value) ? value : [];
  if (!isText(id)) return false;
  if (type === "commit")
    return isText(third) && typeof fourth === "number" && Array.isArray(fifth) && fifth.every(isText);
  return (
    type === "edits" &&
    typeof third === "number" &&
    (fourth === null || (Array.isArray(fourth) && fourth.every(isEdit)))
  );
}
