import { applyToOverlay, type Overlay } from "../../autosave/checkpoint.ts";
import { AutosaveStore } from "../../autosave/store.ts";
import { chooseCheckpoint, findCheckpoint, treeAt, workingTree } from "../../autosave/versions.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { describeChanges, statusOf, summaryOf } from "../../diff/describe.ts";
import { type ReportOptions, reportChanges } from "../../diff/report.ts";
import { type Change, diffTrees } from "../../model/tree.ts";
import { ParseBudget } from "../../plugin-api/parse-budget.ts";
import type { Blobs } from "../../store/blobs.ts";
import { parseDate } from "../../time.ts";
import { WorkingBlobs } from "../../working-files/working-blobs.ts";

/**
 * For a checkpoint with more files than this, the files are only counted, because describing one means parsing it
 * twice.
 */
const MAX_DESCRIBED = 20;
/** For a whole list, which holds up the next checkpoint meanwhile. The newest come first. */
const MAX_DESCRIBED_BYTES = 128 << 20;

interface ListOptions {
  readonly paths?: readonly string[];
  readonly since?: string;
  readonly until?: string;
  readonly limit?: number;
}

/** Newest first, each with what it saved. */
export function listCheckpoints(ctx: OperationContext, { paths, since, until, limit = 20 }: ListOptions) {
  const selected = pathspec(ctx, paths);
  const first = since === undefined ? Number.NEGATIVE_INFINITY : parseDate(since).first;
  const last = until === undefined ? Number.POSITIVE_INFINITY : parseDate(until).last;
  const store = new AutosaveStore(ctx.repo, ctx.task);
  return store.locked(async () => {
    const overlay: Overlay = new Map();
    const matching = store
      .checkpoints()
      .map((checkpoint) => ({
        ...checkpoint,
        changes: applyToOverlay(overlay, checkpoint.files).filter(({ path }) => selected(path)),
      }))
      .filter(
        ({ at, changes }) =>
          (changes.length > 0 || !paths?.length) && Date.parse(at) >= first && Date.parse(at) <= last,
      );
    const listed = [];
    const budget = new ParseBudget(MAX_DESCRIBED_BYTES);
    for (const { number, at, branch, head, changes } of matching.reverse().slice(0, limit)) {
      listed.push({
        checkpoint: number,
        at,
        branch,
        head,
        ...(await summarise(ctx, store.blobsOver(ctx.repo.objects), changes, budget)),
      });
    }
    return listed;
  });
}

async function summarise(ctx: OperationContext, blobs: Blobs, changes: readonly Change[], budget: ParseBudget) {
  const described =
    changes.length <= MAX_DESCRIBED
      ? await describeChanges(ctx, blobs, changes, { text: false, budget })
      : changes.map((change) => ({ ...change, oldPath: null, meaning: null, hunks: null, notice: null }));
  const files = described.map((file) => ({
    path: file.path,
    status: statusOf(file),
    summary: file.meaning?.delta.summary ?? null,
  }));
  const [only, other] = files;
  return { summary: (other === undefined && only?.summary) || summaryOf(described), files };
}

interface DiffOptions extends ReportOptions {
  readonly from?: string;
  readonly to?: string;
  readonly paths?: readonly string[];
}

/** From a checkpoint to another, or to the working tree. */
export function diffCheckpoints(ctx: OperationContext, options: DiffOptions) {
  const { repo } = ctx;
  const selected = pathspec(ctx, options.paths);
  const store = new AutosaveStore(repo, ctx.task);
  return store.locked(async () => {
    const all = store.checkpoints();
    const to = options.to === undefined ? null : findCheckpoint(all, options.to);
    const working = await workingTree(ctx, (path) => to === null && selected(path));
    const newer = to === null ? working.tree : treeAt(repo, all, to);
    const candidates = all.filter(({ number }) => to === null || options.from !== undefined || number < to.number);
    const from = chooseCheckpoint(candidates, options.from, options.paths ?? [], selected, newer);
    const changes = diffTrees(treeAt(repo, all, from), newer).filter(({ path }) => selected(path));
    const blobs = store.blobsOver(new WorkingBlobs(repo, working.changes));
    return { from: from.number, to: to?.number ?? null, ...(await reportChanges(ctx, blobs, changes, options)) };
  });
}
