import { sameEntry } from "../model/tree.ts";
import { type Checkpoint, isDirty, squash } from "./checkpoint.ts";
import { type AutosaveStore, unsharedBytesOf } from "./store.ts";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/**
 * Among checkpoints younger than `age`, the last one in each `span` is kept. Those older than the last tier are
 * dropped.
 */
const TIERS = [
  { age: 2 * HOUR, span: 0 },
  { age: DAY, span: 10 * MINUTE },
  { age: 7 * DAY, span: HOUR },
  { age: 90 * DAY, span: DAY },
];

/** The checkpoints to keep. The newest is always kept, and each one that is kept still gives the same tree. */
export function retained(
  checkpoints: readonly Checkpoint[],
  now: number,
  maxBytes: number,
  bytesOf = unsharedBytesOf,
): Checkpoint[] {
  const beforeLoss = lastVersionsOfLostWork(checkpoints);
  const thinned = keepOnly(checkpoints, (checkpoint, next) => {
    const time = Date.parse(checkpoint.at);
    const span = TIERS.find(({ age }) => now - time < age)?.span;
    if (span === undefined) return false;
    return (
      span === 0 || beforeLoss.has(checkpoint) || Math.floor(time / span) !== Math.floor(Date.parse(next.at) / span)
    );
  });
  if (unsharedBytesOf(thinned) <= maxBytes || bytesOf(thinned) <= maxBytes) return thinned;
  // Dropping more of the oldest never takes more room, so a binary search finds the fewest that have to go.
  const without = (count: number) => keepOnly(thinned, (_, __, at) => at >= count);
  let [tooFew, enough] = [0, thinned.length - 1];
  while (enough - tooFew > 1) {
    const count = (tooFew + enough) >> 1;
    if (bytesOf(without(count)) <= maxBytes) enough = count;
    else tooFew = count;
  }
  return without(enough);
}

/**
 * Removes the checkpoints that `retained` drops. One is removed only after the checkpoint it was folded into is safely
 * written.
 */
export async function prune(store: AutosaveStore, now: number, maxBytes: number): Promise<void> {
  const all = store.checkpoints();
  const kept = retained(all, now, maxBytes, (some) => store.bytesOf(some));
  if (kept.length === all.length) return;
  const unchanged = new Set(all);
  for (const checkpoint of kept) if (!unchanged.has(checkpoint)) await store.write(checkpoint);
  const numbers = new Set(kept.map(({ number }) => number));
  // Remove the newest first, because each checkpoint depends on those before it.
  for (const checkpoint of all.toReversed()) if (!numbers.has(checkpoint.number)) store.remove(checkpoint);
  // Entries for clean files only served to cancel entries in the checkpoints that are now gone.
  const [oldest] = kept;
  if (oldest !== undefined && !unchanged.has(oldest) && !oldest.files.every(isDirty)) {
    await store.write({ ...oldest, files: oldest.files.filter(isDirty) });
  }
  await store.sweep(kept);
}

function keepOnly(
  checkpoints: readonly Checkpoint[],
  stays: (checkpoint: Checkpoint, next: Checkpoint, at: number) => boolean,
): Checkpoint[] {
  const kept: Checkpoint[] = [];
  let dropped: Checkpoint[] = [];
  for (const [at, checkpoint] of checkpoints.entries()) {
    const next = checkpoints[at + 1];
    if (next !== undefined && !stays(checkpoint, next, at)) dropped.push(checkpoint);
    else {
      kept.push(dropped.length === 0 ? checkpoint : squash(dropped, checkpoint));
      dropped = [];
    }
  }
  return kept;
}

/** The checkpoints just before uncommitted work was deleted or discarded, which are the ones that people look for. */
function lastVersionsOfLostWork(checkpoints: readonly Checkpoint[]): Set<Checkpoint | undefined> {
  const found = new Set<Checkpoint | undefined>();
  const latest = new Map<string, Checkpoint["files"][number]>();
  for (const [at, { files }] of checkpoints.entries()) {
    for (const entry of files) {
      const old = latest.get(entry.path);
      const wasWork = old !== undefined && old.saved !== null && isDirty(old);
      if (wasWork && (entry.saved === null || !isDirty(entry)) && !sameEntry(old.saved, entry.saved))
        found.add(checkpoints[at - 1]);
      latest.set(entry.path, entry);
    }
  }
  return found;
}
