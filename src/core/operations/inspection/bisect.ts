import { stringify } from "smol-toml";
import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { refusal } from "../../errors.ts";
import { bisect } from "../../history/bisection.ts";
import { parseRange, resolveRevision } from "../../history/revision.ts";
import { commitsIn } from "../../history/selection.ts";
import { refNames, summarise } from "../../history/summary.ts";
import { requireIdle } from "../../merge/pending.ts";
import { ancestorsOf, isAncestor } from "../../model/graph.ts";
import {
  BISECT_ORIGIN_RECORD,
  BISECT_RECORD,
  type BisectState,
  newBisectState,
  readBisectState,
  readOrigin,
  type Verdict,
  verdictsIn,
} from "../../repository/bisect-state.ts";
import { type Head, readBranch, readHead, requireHeadCommit } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { timestamp } from "../../time.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { switchTo } from "../branching/checkout.ts";

export function startBisect(ctx: OperationContext, { bad, good = [] }: { bad?: string; good?: readonly string[] }) {
  return transact(ctx, "bisect start", (tx) => {
    ctx.repo.requireWorktree();
    if (tx.readRecord(BISECT_RECORD) !== null) {
      throw refusal("operation-in-progress", "A bisect is in progress.", "End it with `muse bisect reset`.");
    }
    requireIdle(tx);
    const state = newBisectState(requireHeadCommit(tx));
    if (bad !== undefined) judge(ctx.repo, state, "bad", [bad]);
    judge(ctx.repo, state, "good", good);
    return advance(ctx, tx, state);
  });
}

export function markCommits(ctx: OperationContext, verdict: Verdict, { refs = [] }: { refs?: readonly string[] }) {
  return transact(ctx, ["bisect", verdict, ...refs].join(" "), (tx) => {
    const state = requireSession(tx);
    judge(ctx.repo, state, verdict, refs.length > 0 ? refs : ["HEAD"]);
    return advance(ctx, tx, state);
  });
}

/** Returns to the commit under test, after the user has looked elsewhere or Python has run the session. */
export function checkOutNext(ctx: OperationContext) {
  return transact(ctx, "bisect next", (tx) => advance(ctx, tx, requireSession(tx)));
}

export function bisectLog(ctx: OperationContext) {
  const state = readBisectState(ctx.repo);
  return state === null
    ? { ...report(ctx.repo, null, null), status: "none" as const }
    : report(ctx.repo, state, search(ctx, state));
}

export function resetBisect(ctx: OperationContext, { ref }: { ref?: string }) {
  return transact(ctx, "bisect reset", async (tx) => {
    const from = readHead(tx);
    const active = tx.readRecord(BISECT_RECORD) !== null;
    const to = active ? wayBack(tx, ref) : from;
    writeBisectState(tx, null);
    if (to.branch !== from.branch || to.commitId !== from.commitId) await switchTo(ctx, tx, from, to, false);
    return { action: active ? ("reset" as const) : ("none" as const), branch: to.branch, commit_id: to.commitId };
  });
}

/** The branch may have moved on since the session began, or be gone. */
function wayBack(tx: Transaction, ref: string | undefined): Head {
  const origin = readOrigin(tx);
  const branch = ref ?? origin.branch;
  const tip = branch === null ? null : readBranch(tx, branch);
  if (tip !== null) return { branch, commitId: tip };
  return { branch: null, commitId: ref === undefined ? origin.commitId : resolveRevision(tx.repo, ref) };
}

function requireSession(tx: Transaction): BisectState {
  const state = readBisectState(tx);
  if (state !== null) return state;
  throw refusal("no-operation", "There is no bisect in progress.", "Begin one with `muse bisect start`.");
}

function judge(repo: Repository, state: BisectState, verdict: Verdict, refs: readonly string[]): void {
  const ids = refs.flatMap((ref) =>
    verdict === "skip" && parseRange(ref) !== null
      ? [...commitsIn(repo, { branch: ref })].map(({ id }) => id)
      : resolveRevision(repo, ref),
  );
  for (const id of ids) {
    state.log.push(`${id} ${verdict} ${timestamp()}`);
    // A bad commit that descends from the known bad one does not narrow the search.
    if (verdict === "bad" && !(state.bad_id && isAncestor(repo.commits, state.bad_id, id))) state.bad_id = id;
  }
  const judged = new Set(ids);
  if (verdict === "good") state.good_ids = [...new Set([...state.good_ids, ...ids])];
  state.skipped_ids = [...state.skipped_ids.filter((id) => !judged.has(id)), ...(verdict === "skip" ? judged : [])];
  if (!ancestorsOf(repo.commits, state.good_ids).has(state.bad_id)) return;
  throw refusal(
    "bisect-contradiction",
    `${shortId(state.bad_id)} cannot be bad, since it is a good commit or comes before one.`,
    "Nothing was recorded. Bisect looks for a fault that appeared after the good commits, and stayed.",
    "`muse undo` takes back the last verdict.",
  );
}

/** Null until both a good and a bad commit are known. */
function search({ repo, task }: OperationContext, state: BisectState) {
  const { bad_id: bad, good_ids: good, skipped_ids: skipped } = state;
  if (bad === "" || good.length === 0) return null;
  const logged = verdictsIn(state).flatMap(({ commit_id, verdict }) => (verdict === "bad" ? commit_id : []));
  const { suspects, next } = bisect(repo.commits, { bad, everBad: [bad, ...logged], good, skipped }, task);
  const passedOver = new Set([bad, ...skipped]);
  return { suspects, next, remaining: suspects.filter((id) => !passedOver.has(id)) };
}

async function advance(ctx: OperationContext, tx: Transaction, state: BisectState) {
  const found = search(ctx, state);
  writeBisectState(tx, { ...state, remaining: found?.remaining ?? [] });
  if (found?.next) await switchTo(ctx, tx, readHead(tx), { branch: null, commitId: found.next }, false);
  return report(ctx.repo, state, found);
}

function report(repo: Repository, state: BisectState | null, found: ReturnType<typeof search>) {
  const named = (commit_id: string) => ({ commit_id, message: subjectOf(repo.commits.read(commit_id).message) });
  const status = statusOf(found);
  const culprit = status === "found" ? state?.bad_id : undefined;
  return {
    status,
    bad: state?.bad_id || null,
    good: state?.good_ids ?? [],
    skipped: state?.skipped_ids ?? [],
    next: found?.next ? named(found.next) : null,
    remaining: found?.remaining.length ?? 0,
    steps: found?.next ? Math.max(1, Math.ceil(Math.log2(found.remaining.length + 1))) : 0,
    first_bad: culprit ? { ...summarise(repo.commits.read(culprit)), refs: refNames(repo).get(culprit) ?? [] } : null,
    suspects: status === "inconclusive" ? (found?.suspects.map(named) ?? []) : [],
    log: state === null ? [] : verdictsIn(state).map((entry) => ({ ...entry, ...named(entry.commit_id) })),
  };
}

function statusOf(found: ReturnType<typeof search>): "waiting" | "testing" | "found" | "inconclusive" {
  if (found === null) return "waiting";
  if (found.next !== null) return "testing";
  return found.suspects.length === 1 ? "found" : "inconclusive";
}

/** Call it before HEAD moves. Null ends the session. */
function writeBisectState(tx: Transaction, state: BisectState | null): void {
  tx.writeRecord(BISECT_ORIGIN_RECORD, state && formatJson({ version: 1, ...readOrigin(tx) }));
  tx.writeRecord(BISECT_RECORD, state && `${stringify(state).trimEnd()}\n`);
}
