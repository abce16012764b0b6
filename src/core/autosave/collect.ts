import type { Stats } from "node:fs";
import { dirname } from "node:path";
import type { OperationContext } from "../context/operation-context.ts";
import { statIfPresent } from "../disk/files.ts";
import { sortedPaths } from "../disk/paths.ts";
import { statFingerprintOf } from "../disk/read-stable.ts";
import { factsOf, isMissing } from "../errors.ts";
import { kindOfMode } from "../model/entry-kind.ts";
import { entryOf } from "../model/tree.ts";
import type { WorktreeChanges } from "../stat-index/view.ts";
import { LARGE_BYTES } from "../store/chunker.ts";
import { storeFile } from "../store/file-content.ts";
import type { CheckpointEntry, Overlay } from "./checkpoint.ts";
import { openForWriting } from "./open-files.ts";
import type { AutosaveSettings } from "./settings.ts";
import type { AutosaveStore } from "./store.ts";

/** Some programs never close a file. After this long without a write, it counts as saved all the same. */
const OPEN_FILE_TIMEOUT_MS = 300_000;

export interface CollectedChanges {
  /** How the working tree differs from the overlay. */
  readonly entries: CheckpointEntry[];
  /** Files that are still being written. Their earlier version stays in the overlay. */
  readonly waiting: string[];
  readonly skipped: { path: string; reason: string }[];
}

/** Stores the dirty files that have changed since the overlay and are no longer being written. */
export function collectChanges(
  ctx: OperationContext,
  store: AutosaveStore,
  state: WorktreeChanges,
  overlay: Overlay,
  settings: AutosaveSettings,
): CollectedChanges {
  const { repo, task } = ctx;
  const found: CollectedChanges = { entries: [], waiting: [], skipped: [] };
  if (state.dirty.size + overlay.size === 0) return found;
  const head = repo.treeOf(state.head.commitId);
  const now = Date.now();
  // A time in the future, from another machine's clock, must not make a file wait for ever.
  const writtenWithin = (stats: Stats | undefined, span: number) =>
    stats !== undefined && Math.abs(now - stats.ctimeMs) < span;
  const quiet: { path: string; file: string; stats: Stats }[] = [];
  let room = settings.max_bytes;

  for (const path of overlay.keys()) {
    const committed = entryOf(head, path);
    // Some programs move a file aside while they save it. That must not be recorded as a deletion.
    const midSave =
      committed === null && writtenWithin(statIfPresent(dirname(`${repo.root}/${path}`)), settings.quiet_ms);
    if (state.dirty.has(path)) room -= overlay.get(path)?.size ?? 0;
    else if (midSave) found.waiting.push(path);
    else {
      // What was saved has been committed, and need not be kept twice.
      if (committed !== null && committed.id === overlay.get(path)?.saved?.id) store.shareWith(committed.id);
      found.entries.push({ path, committed, saved: committed, size: 0, stamp: 0 });
    }
  }
  for (const path of sortedPaths(state.dirty.keys())) {
    const file = `${repo.root}/${path}`;
    const [known, committed] = [overlay.get(path), entryOf(head, path)];
    const stats = state.dirty.get(path) === "deleted" ? undefined : statIfPresent(file);
    const unchanged = stats === undefined ? known?.saved === null : known?.stamp === statFingerprintOf(stats);
    if (known !== undefined && unchanged) {
      if (known.committed?.id !== committed?.id) found.entries.push({ ...known, committed });
    } else if (writtenWithin(stats ?? statIfPresent(dirname(file)), settings.quiet_ms)) found.waiting.push(path);
    else if (stats === undefined) found.entries.push({ path, committed, saved: null, size: 0, stamp: 0 });
    else quiet.push({ path, file, stats });
  }

  const recent = quiet.filter(({ stats }) => writtenWithin(stats, OPEN_FILE_TIMEOUT_MS));
  const open = openForWriting(new Set(recent.map(({ file }) => file)));
  // Small files first, so that one long recording does not take the room of all the rest.
  for (const [done, { path, file, stats }] of quiet.sort((a, b) => a.stats.size - b.stats.size).entries()) {
    task.progress("Saving files", done, quiet.length);
    const growth = stats.size - (overlay.get(path)?.size ?? 0);
    if (open.has(file)) found.waiting.push(path);
    else if (growth > Math.max(room, 0)) found.skipped.push({ path, reason: "it does not fit under the size cap" });
    else {
      const committed = entryOf(head, path);
      if (committed !== null && stats.size > LARGE_BYTES) store.shareWith(committed.id);
      const reading = storeIfUnchanged(ctx, store, file, stats);
      if (reading === "changed") found.waiting.push(path);
      else if ("reason" in reading) found.skipped.push({ path, ...reading });
      else {
        room -= growth;
        const saved = { id: reading.id, kind: state.kinds === null ? null : kindOfMode(reading.mode) };
        const stamp = reading.racy ? 0 : reading.statFingerprint;
        found.entries.push({ path, committed, saved, size: stats.size, stamp });
      }
    }
  }
  return found;
}

function storeIfUnchanged({ task }: OperationContext, store: AutosaveStore, file: string, stats: Stats) {
  try {
    const reading = storeFile(store.objects, file, task);
    return reading.statFingerprint === statFingerprintOf(stats) ? reading : "changed";
  } catch (error) {
    const { code, data } = factsOf(error);
    if (code === "file-busy" || isMissing(error)) return "changed";
    if (data.errno === "EACCES" || data.errno === "EPERM") return { reason: "it cannot be read" };
    throw error;
  }
}
