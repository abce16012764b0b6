import { checkpointSchema } from "../autosave/checkpoint.ts";
import { LOANS_RECORD, loansSchema } from "../autosave/loans.ts";
import { parseJson, parseToml } from "../disk/documents.ts";
import { listIfPresent } from "../disk/files.ts";
import { commitSchema } from "../model/commit.ts";
import { idSchema } from "../model/ids.ts";
import {
  BISECT_ORIGIN_RECORD,
  BISECT_RECORD,
  bisectOriginSchema,
  bisectStateSchema,
  verdictsIn,
} from "../repository/bisect-state.ts";
import { trashNoteSchema } from "../repository/linked-worktrees.ts";
import { MERGE_RECORD, mergeStateSchema } from "../repository/merge-state.ts";
import { REBASE_RECORD, rebaseStateSchema } from "../repository/rebase-state.ts";
import { parseReflogLine } from "../repository/reflog.ts";
import { branchInHead, readHead } from "../repository/refs.ts";
import { releaseSchema } from "../repository/releases.ts";
import type { Repository } from "../repository/repository.ts";
import { STASH_RECORD } from "../repository/repository.ts";
import { rerereMetaSchema } from "../repository/rerere-cache.ts";
import type { RecordType, Root } from "../repository/roots.ts";
import {
  commitRoots,
  entryRoots,
  jsonRecord,
  rootsOfRecord,
  scanForIds,
  typeOfRecord,
  UNCOMMITTED_WORK,
} from "../repository/roots.ts";
import { STAGE_RECORD } from "../repository/stage.ts";
import { tagSchema } from "../repository/tags.ts";
import type { Plan } from "../transaction/plan.ts";
import { isPacked, planSchema, unpackRecord } from "../transaction/plan.ts";

const SHARED_FOLDERS = ["tags", "releases", "stashes", "rr-cache", "checkpoints", "worktrees"];
const WORKTREE_RECORDS = [STAGE_RECORD, MERGE_RECORD, REBASE_RECORD, BISECT_RECORD];
const JOURNAL_RECORD = "local/journal.json";

function bisectRoots(text: string): Root[] {
  const state = parseToml(text, bisectStateSchema, BISECT_RECORD);
  const judged = verdictsIn(state).map(({ commit_id }) => commit_id);
  return [[state.bad_id], state.good_ids, state.skipped_ids, state.remaining, judged]
    .flat()
    .flatMap((id) => commitRoots(id));
}

/** Every type of record that holds ids. The operation log needs the repository to be read, and so is not listed. */
const RECORD_TYPES: readonly RecordType[] = [
  ...UNCOMMITTED_WORK,
  { name: /^(refs\/heads|remotes)\//, roots: (text) => commitRoots(idSchema.parse(text.trim())) },
  {
    name: "HEAD",
    roots: (text) => commitRoots(branchInHead(text) === null ? readHead({ readRecord: () => text }).commitId : null),
  },
  { name: /^logs\//, roots: reflogRoots },
  jsonRecord(/^commits\//, commitSchema, ({ commit_id }) => commitRoots(commit_id)),
  jsonRecord(/^tags\//, tagSchema, ({ commit_id }) => commitRoots(commit_id)),
  jsonRecord(/^releases\//, releaseSchema, ({ commit_id, snapshot_id, changelog }) => [
    ...[{ commit_id }, ...changelog].flatMap((entry) => commitRoots(entry.commit_id)),
    { kind: "snapshot", id: snapshot_id },
  ]),
  jsonRecord(/^rr-cache\/.*\/meta\.json$/, rerereMetaSchema, ({ path, base_id, ours_id, theirs_id }) =>
    [base_id, ours_id, theirs_id].flatMap((id) => entryRoots(path, id ? { id } : null)),
  ),
  jsonRecord(MERGE_RECORD, mergeStateSchema, (state) =>
    commitRoots(state.base_commit, state.ours_commit, state.theirs_commit),
  ),
  jsonRecord(REBASE_RECORD, rebaseStateSchema, ({ original_head, onto, remaining, completed }) =>
    [original_head, onto, ...remaining, ...completed].flatMap((id) => commitRoots(id)),
  ),
  { name: BISECT_RECORD, roots: bisectRoots },
  jsonRecord(BISECT_ORIGIN_RECORD, bisectOriginSchema, ({ commitId }) => commitRoots(commitId)),
  jsonRecord(LOANS_RECORD, loansSchema, ({ objects }) => objects.map((id) => ({ kind: "object", id }))),
  jsonRecord(/^local\/autosave\/\d+\.json$/, checkpointSchema, ({ head, files }) => [
    ...commitRoots(head),
    ...files.flatMap(({ path, committed, saved }) => entryRoots(path, committed, saved)),
  ]),
];

const rootsOf = (name: string, text: string | null) => rootsOfRecord(typeOfRecord(RECORD_TYPES, name), text);

/** A line that is no entry is scanned: it may be a damaged one. */
export function reflogRoots(text: string): Root[] {
  return text.split("\n").flatMap((line) => {
    const entry = parseReflogLine(line);
    return entry === null ? scanForIds(line) : commitRoots(entry.oldId, entry.newId);
  });
}

/** The roots of all that is saved or in progress. Refs, the reflog and the operation log are read elsewhere. */
export function* rootsInUse(repo: Repository, worktrees: readonly Repository[]): Generator<Root> {
  const below = (owner: Repository, folder: string) => owner.listRecords(folder).map((name) => `${folder}/${name}`);
  for (const name of [STASH_RECORD, ...SHARED_FOLDERS.flatMap((folder) => below(repo, folder))]) {
    yield* rootsOf(name, repo.readRecord(name));
  }
  for (const worktree of worktrees) {
    const local = listIfPresent(worktree.recordPath("local/")).map(({ name }) => `local/${name}`);
    const ours = [...local, ...below(worktree, "local/autosave")].filter(
      (name) => name.endsWith(".json") && name !== JOURNAL_RECORD,
    );
    for (const name of [...WORKTREE_RECORDS, ...ours]) yield* rootsOf(name, worktree.readRecord(name));
    const journal = worktree.readRecord(JOURNAL_RECORD);
    if (journal !== null) yield* planRoots(repo, parseJson(journal, planSchema, worktree.recordPath(JOURNAL_RECORD)));
  }
}

/** `undo` can bring a removed worktree back, with its own logs and autosaves. */
export function* rootsOfRemovedWorktrees(repo: Repository): Generator<Root> {
  const note = jsonRecord("note.json", trashNoteSchema, ({ commitId }) => commitRoots(commitId));
  const operation = jsonRecord(/^local\/(journal|operations\/\d+)\.json$/, planSchema, (plan) => [
    ...planRoots(repo, plan),
  ]);
  const types = [operation, ...RECORD_TYPES];
  for (const { name } of listIfPresent(repo.recordPath("removed-worktrees"))) {
    yield* rootsOfRecord(note, repo.readRecord(`removed-worktrees/${name}/note.json`));
    const own = `removed-worktrees/${name}/files/.muse`;
    for (const record of repo.listRecords(own).filter((record) => /(\.json|\.toml|HEAD)$/.test(record))) {
      yield* rootsOfRecord(typeOfRecord(types, record), repo.readRecord(`${own}/${record}`));
    }
  }
}

/** All that is needed to apply a plan, or to undo it. */
export function* planRoots(repo: Repository, { head, files, records, reflog }: Plan): Generator<Root> {
  yield* commitRoots(head);
  for (const { path, before, after } of files) yield* entryRoots(path, before, after);
  for (const { lines } of reflog) yield* reflogRoots(lines);
  for (const { name, before, after } of records) {
    for (const value of [before, after]) {
      if (isPacked(value)) yield { kind: "object", id: value.id };
      if (!isPacked(value) || repo.objects.has(value.id)) yield* rootsOf(name, unpackRecord(repo, value));
    }
  }
}
