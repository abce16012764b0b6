import { basename } from "node:path";
import type { OperationContext } from "../../context/operation-context.ts";
import { Audit } from "../../maintenance/audit.ts";
import { allWorktrees, detachedHead, refsBelow } from "../../maintenance/named-commits.ts";
import { listReleases } from "../../repository/releases.ts";
import type { Repository } from "../../repository/repository.ts";
import { STASH_RECORD } from "../../repository/repository.ts";
import { listSnapshotNotes } from "../../repository/snapshot-notes.ts";
import { readStage, STAGE_RECORD, stagedEdits } from "../../repository/stage.ts";
import { readSidecar, readStash, stashedTree } from "../../repository/stash.ts";
import { listTags } from "../../repository/tags.ts";

/** Checks that everything a ref or record needs is present and intact, and that everything else stored is intact. */
export function verify({ repo, task }: OperationContext, { no_objects }: { readonly no_objects?: boolean }) {
  const audit = new Audit(repo, task);
  const total = () => audit.commits.size + audit.snapshots.size + audit.objects.size;
  const branches = refsBelow(repo, "refs/heads");
  for (const { name, read } of branches) audit.ref(name, read);
  const ofBranches = {
    refs_checked: branches.length,
    commits_checked: audit.commits.size,
    snapshots_checked: audit.snapshots.size,
    objects_checked: audit.objects.size,
  };
  const counted = total();

  auditOtherNames(repo, audit);
  // A `gc` may be running, so each of these is looked for again just before it is read.
  for (const id of repo.commits.ids()) if (!audit.commits.has(id) && repo.commits.has(id)) audit.commit(id);
  for (const id of repo.snapshots.ids()) if (!audit.snapshots.has(id) && repo.snapshots.has(id)) audit.snapshot(id);
  const stored = no_objects ? [] : repo.objects.ids();
  const objects = [...new Set([...audit.objects.keys(), ...stored])];
  for (const [done, id] of objects.entries()) {
    task.progress("Checking objects", done, objects.length);
    audit.object(id, !no_objects, audit.objects.get(id));
  }
  for (const { file, error } of repo.packs?.check(no_objects ? "records" : "all", task) ?? []) {
    audit.failures.push({ kind: "pack", id: basename(file), error: error.message });
  }
  const others_checked = total() - counted + objects.length - audit.objects.size;
  return {
    ...ofBranches,
    others_checked,
    compact: repo.format === "compact",
    all_ok: audit.failures.length === 0,
    failures: audit.failures,
  };
}

function auditOtherNames(repo: Repository, audit: Audit): void {
  const listed = <Item>(name: string, list: () => Item[]) => audit.attempt("ref", name, list) ?? [];
  const worktrees = listed("worktrees", () => allWorktrees(repo));
  for (const { name, read } of [...refsBelow(repo, "remotes"), ...worktrees.map(detachedHead)]) audit.ref(name, read);
  for (const [folder, list] of Object.entries({ tags: listTags, releases: listReleases })) {
    const marks = listed<{ tag: string; commit_id: string }>(folder, () => list(repo));
    for (const { tag, commit_id } of marks) audit.ref(`${folder}/${tag}`, () => commit_id);
  }
  for (const { snapshot_id } of listed("checkpoints", () => listSnapshotNotes(repo))) audit.tree(snapshot_id);
  audit.attempt("ref", STASH_RECORD, () => {
    for (const [index, entry] of readStash(repo).entries()) {
      audit.files(stashedTree(entry, readSidecar(repo, entry)).files, `the stash entry ${index}`);
    }
  });
  for (const worktree of worktrees) {
    for (const { path, after } of listed(STAGE_RECORD, () => stagedEdits(readStage(worktree)))) {
      if (after !== null) audit.files([[path, after.id]], "the stage");
    }
  }
}
