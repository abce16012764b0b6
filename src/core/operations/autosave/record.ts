import { applyToOverlay, overlayAfter } from "../../autosave/checkpoint.ts";
import { collectChanges } from "../../autosave/collect.ts";
import { prune } from "../../autosave/retention.ts";
import { readAutosaveSettings } from "../../autosave/settings.ts";
import { AutosaveStore } from "../../autosave/store.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { readHead } from "../../repository/refs.ts";
import { hasJournal } from "../../transaction/journal.ts";

/** Records a checkpoint, if anything has been saved since the last. */
export function recordCheckpoint(ctx: OperationContext, { only_quiet = false }: { readonly only_quiet?: boolean }) {
  ctx.repo.requireWorktree();
  const store = new AutosaveStore(ctx.repo, ctx.task);
  return store.locked(async () => {
    const outcome = await record(ctx, store, only_quiet);
    await prune(store, Date.now(), readAutosaveSettings(ctx.repo).max_bytes);
    // Content may have been stored although no checkpoint was written. Delete it, or it would count against the cap for
    // ever. Chunks that a commit now holds too can go as well.
    if (outcome.checkpoint === null || store.hasNewShares) await store.sweep(store.checkpoints());
    return outcome;
  });
}

/** The caller holds the store's lock. */
export async function record(ctx: OperationContext, store: AutosaveStore, onlyQuiet: boolean) {
  const { repo } = ctx;
  const settings = readAutosaveSettings(repo);
  const earlier = store.checkpoints();
  const overlay = overlayAfter(earlier);
  const state = await ctx.worktree.changes();
  const { branch, commitId: head } = state.head;
  const { entries, waiting, skipped } = collectChanges(
    ctx,
    store,
    state,
    overlay,
    onlyQuiet ? settings : { ...settings, quiet_ms: 0 },
  );
  // If a command was changing files meanwhile, we may have seen only half of its work.
  if (hasJournal(repo) || readHead(repo).commitId !== head) {
    return { checkpoint: null, paths: [], waiting: [...waiting, ...entries.map(({ path }) => path)], skipped };
  }
  const paths = applyToOverlay(overlay, entries).map(({ path }) => path);
  if (paths.length === 0) return { checkpoint: null, paths, waiting, skipped };
  const number = store.nextNumber;
  await store.write({ version: 1, number, at: new Date().toISOString(), branch, head, files: entries });
  return { checkpoint: number, paths, waiting, skipped };
}
