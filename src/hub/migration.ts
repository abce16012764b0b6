// Brings a hub's storage from version 1 to version 2: objects into packs, and snapshots to edits. Version 2 reads all
// that version 1 wrote, so the hub is whole at every step, and the next start finishes a migration that was killed.
import { parseJson } from "../core/disk/documents.ts";
import { isDamage, unlessDamaged } from "../core/errors.ts";
import { commitSchema } from "../core/model/commit.ts";
import { PagedManifest } from "../core/model/manifest.ts";
import { editsBetween } from "../core/model/tree.ts";
import { basesInHistoryOrder, type ChainLength, extendedChain, WHOLE } from "../core/store/edit-chain.ts";
import { requireManifest } from "../core/store/history-reader.ts";
import type { Task } from "../core/task.ts";
import { Catalog } from "./catalog.ts";
import { HistoryCache, HostedHistory, nodeOf } from "./hosted-history.ts";
import { fullName } from "./names.ts";
import { formatEdits, parseEdits } from "./snapshot-records.ts";
import { whileMigrating } from "./storage/marker.ts";
import type { Storage } from "./storage/storage.ts";

/** Does nothing if the storage is up to date. No hub may serve it meanwhile. */
export function migrate(storage: Storage, data: string, tell: (message: string) => void): Promise<void> {
  const task: Task = {
    signal: new AbortController().signal,
    throwIfCancelled() {},
    progress() {},
    warn: tell,
    withDeadline: async (_milliseconds, _error, work) => work(),
  };
  return whileMigrating(data, async () => {
    for (const listing of await new Catalog(storage.records).list()) {
      tell(`Moving ${fullName(listing)} to the compact format. Earlier releases can no longer serve this hub.`);
      await storage.packObjectsOf(listing.repo_id, task);
      await storeSnapshotsAsEdits(storage, listing.repo_id, task);
    }
  });
}

/** A base always comes earlier in an order that every run agrees on, so no run can close a circle of edits. */
async function storeSnapshotsAsEdits({ records, objectsOf }: Storage, repoId: string, task: Task): Promise<void> {
  const history = new HostedHistory(records, new HistoryCache(), repoId, objectsOf(repoId));
  const collection = `snapshots/${repoId}`;
  const chains = new Map<string, ChainLength>();
  const convert = async (id: string, base: string | undefined): Promise<ChainLength | undefined> => {
    const text = await records.get(collection, id);
    if (text === null) return undefined;
    const [stored, below] = [parseEdits(id, text), chains.get(base ?? "")];
    if (stored !== null || base === undefined || below === undefined) return stored ?? WHOLE;
    const [before, manifest] = [await requireManifest(history, base), await requireManifest(history, id)];
    const edits = editsBetween(before, manifest);
    const chain = extendedChain(below, edits, manifest);
    if (chain === null) return WHOLE;
    const replacement = formatEdits({ base, edits }, chain);
    const readBack = PagedManifest.from(before).edited(parseEdits(id, replacement)?.edits ?? []);
    return readBack.id === id && (await records.swap(collection, id, text, replacement)) ? chain : undefined;
  };
  const commits = (await records.list(`commits/${repoId}`)).flatMap(
    (text) => unlessDamaged(() => nodeOf(parseJson(text, commitSchema, "A commit"))) ?? [],
  );
  for (const [id, base] of basesInHistoryOrder(commits)) {
    try {
      const chain = await convert(id, base);
      if (chain !== undefined) chains.set(id, chain);
    } catch (error) {
      if (!isDamage(error)) throw error;
      task.warn(error.message);
    }
  }
}
