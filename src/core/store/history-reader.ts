import { MuseError } from "../errors.ts";
import type { Commit } from "../model/commit.ts";
import { EMPTY_ID } from "../model/ids.ts";
import type { Manifest } from "../model/manifest.ts";
import type { Store, StoredEdits } from "./store.ts";

export function incomplete(what: string): MuseError {
  return new MuseError({
    code: "incomplete-history",
    message: `The history is incomplete: ${what} is missing.`,
    hints: ["No branch was moved. Check the sending repository with `muse verify`."],
    exitCode: 3,
  });
}

/** Stored history, as a repository and a hub both offer it. Null stands for a record that is not there. */
export interface HistoryReader {
  commit(id: string): Commit | null | Promise<Commit | null>;
  manifest(snapshotId: string): Manifest | null | Promise<Manifest | null>;
  /** Null unless the snapshot is stored as edits. */
  storedEdits?(snapshotId: string): StoredEdits | null | Promise<StoredEdits | null>;
}

export function readerOf({ commits, snapshots }: Pick<Store, "commits" | "snapshots">): HistoryReader {
  return {
    commit: (id) => (commits.has(id) ? commits.read(id) : null),
    manifest: (id) => (snapshots.has(id) ? snapshots.read(id) : null),
    storedEdits: (id) => snapshots.storedEdits(id),
  };
}

export async function requireCommit(history: HistoryReader, id: string): Promise<Commit> {
  const commit = await history.commit(id);
  if (commit === null) throw incomplete(`the commit ${id}`);
  return commit;
}

export async function requireManifest(history: HistoryReader, snapshotId: string): Promise<Manifest> {
  const manifest = snapshotId === EMPTY_ID ? new Map() : await history.manifest(snapshotId);
  if (manifest === null) throw incomplete(`the snapshot ${snapshotId}`);
  return manifest;
}
