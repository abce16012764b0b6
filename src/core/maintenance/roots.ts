import { parseJson } from "../disk/documents.ts";
import { listIfPresent } from "../disk/files.ts";
import { BISECT_RECORD } from "../repository/bisect-state.ts";
import { REBASE_RECORD } from "../repository/rebase-state.ts";
import type { Repository } from "../repository/repository.ts";
import { STAGE_RECORD } from "../repository/stage.ts";
import { STASH_RECORD } from "../repository/stash.ts";
import { type Plan, planSchema, unpackRecord } from "../transaction/plan.ts";

// Records are searched for ids instead of being parsed. That errs only towards keeping too much, and it covers fields
// that a later version, or Python, may add.

const SHARED_FOLDERS = ["tags", "releases", "stashes", "rr-cache", "checkpoints", "worktrees"];
const WORKTREE_RECORDS = [STAGE_RECORD, "MERGE_STATE.json", REBASE_RECORD, BISECT_RECORD];
const JOURNAL_RECORD = "local/journal.json";

export function idsIn(text: string | null): string[] {
  return text?.match(/[0-9a-f]{64}(?![0-9a-f])/g) ?? [];
}

/** The ids in all that is saved or in progress, apart from refs and the two logs. */
export function* idsInUse(repo: Repository, worktrees: readonly Repository[]): Generator<string> {
  const below = (owner: Repository, folder: string) => owner.listRecords(folder).map((name) => `${folder}/${name}`);
  for (const name of [STASH_RECORD, ...SHARED_FOLDERS.flatMap((folder) => below(repo, folder))]) {
    yield* idsIn(repo.readRecord(name));
  }
  for (const worktree of worktrees) {
    const local = listIfPresent(worktree.recordPath("local/")).map(({ name }) => `local/${name}`);
    const ours = [...local, ...below(worktree, "local/autosave")].filter((name) => name.endsWith(".json"));
    for (const name of [...WORKTREE_RECORDS, ...ours]) yield* idsIn(worktree.readRecord(name));
    const journal = worktree.readRecord(JOURNAL_RECORD);
    if (journal !== null) yield* idsInPlan(repo, parseJson(journal, planSchema, worktree.recordPath(JOURNAL_RECORD)));
  }
}

/** `undo` can bring a removed worktree back, with its own logs and autosaves. */
export function* idsOfRemovedWorktrees(repo: Repository): Generator<string> {
  for (const { name } of listIfPresent(repo.recordPath("removed-worktrees"))) {
    const own = `removed-worktrees/${name}/files/.muse`;
    const records = repo.listRecords(own).filter((record) => /(\.json|\.toml|HEAD)$/.test(record));
    yield* idsIn(repo.readRecord(`removed-worktrees/${name}/note.json`));
    for (const record of records) yield* idsIn(repo.readRecord(`${own}/${record}`));
  }
}

/** A long record is kept as an object, and names further ids. */
export function* idsInPlan(repo: Repository, plan: Plan): Generator<string> {
  yield* idsIn(JSON.stringify(plan));
  for (const value of plan.records.flatMap(({ before, after }) => [before, after])) {
    const packed = value !== null && typeof value !== "string" && repo.objects.has(value.id);
    if (packed) yield* idsIn(unpackRecord(repo, value));
  }
}
