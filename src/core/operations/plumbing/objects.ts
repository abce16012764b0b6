import { defined } from "../../../common/defined.ts";
import { type CommandIo, STREAM, withInputFile, writeOutput } from "../../archives/command-io.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { sortedPaths } from "../../disk/paths.ts";
import { chunksOf } from "../../disk/read-stable.ts";
import { factsOf, refusal } from "../../errors.ts";
import { writeCommit } from "../../history/new-commit.ts";
import { resolveRevision } from "../../history/revision.ts";
import { resolveSnapshot, treeOfSnapshot } from "../../history/snapshot-name.ts";
import { kindsWithin } from "../../model/entry-kind.ts";
import { checkId, hashOfChunks } from "../../model/ids.ts";
import { diffTrees } from "../../model/tree.ts";
import { checkBranchName, readHead } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { exported } from "../../store/file-content.ts";
import { transact } from "../../transaction/transaction.ts";
import { checkManifest } from "../../validation/records.ts";

/** Stores the file too, if given a repository. */
export function hashObject(repo: Repository | null, io: CommandIo, file: string) {
  return withInputFile(io, file, async ({ fd }) => {
    const object_id = hashOfChunks(chunksOf(fd));
    if (repo === null) return { object_id, stored: false };
    const stored = repo.objects.storedAt(object_id) === undefined;
    const written = repo.objects.writeStream(chunksOf(fd));
    await repo.flush();
    return { object_id: written, stored };
  });
}

export async function catObject(
  { repo }: OperationContext,
  io: CommandIo,
  options: { object_id: string; info?: boolean; as_file?: boolean },
) {
  const object_id = checkId(options.object_id);
  const present = repo.objects.has(object_id);
  if (!options.info) {
    if (!present) {
      throw refusal("unknown-object", `There is no object ${object_id}.`, "`muse plumbing ls-files` lists some.");
    }
    const content = options.as_file ? exported(repo.objects, object_id).content() : repo.objects.stream(object_id);
    await writeOutput(io, STREAM, content);
  }
  return { object_id, present, size_bytes: present ? repo.objects.size(object_id) : 0 };
}

export function verifyObjects(
  { repo, task }: OperationContext,
  { object_ids }: { readonly object_ids: readonly string[] },
) {
  const results = object_ids.map((object_id) => {
    task.throwIfCancelled();
    let size_bytes: number | null = null;
    try {
      size_bytes = repo.objects.size(object_id);
      for (const _ of repo.objects.stream(object_id));
      return { object_id, ok: true, size_bytes, error: null };
    } catch (error) {
      return { object_id, ok: false, size_bytes, error: factsOf(error).message };
    }
  });
  const failed = results.filter(({ ok }) => !ok).length;
  return { results, all_ok: failed === 0, checked: results.length, failed };
}

export function listFiles({ repo }: OperationContext, { commit = "HEAD" }: { readonly commit?: string }) {
  const commit_id = resolveRevision(repo, commit);
  const { files } = repo.treeOf(commit_id);
  return {
    commit_id,
    snapshot_id: repo.commits.node(commit_id).snapshotId,
    file_count: files.size,
    files: sortedPaths(files.keys()).map((path) => ({ path, object_id: defined(files.get(path)) })),
  };
}

export function snapshotDiff({ repo }: OperationContext, { a, b }: { readonly a: string; readonly b: string }) {
  const [snapshot_a, snapshot_b] = [resolveSnapshot(repo, a).id, resolveSnapshot(repo, b).id];
  const contentOf = (id: string) => ({ files: repo.snapshots.read(id), kinds: null });
  const changes = diffTrees(contentOf(snapshot_a), contentOf(snapshot_b));
  return {
    snapshot_a,
    snapshot_b,
    added: changes.flatMap(({ path, before, after }) => (after && !before ? { path, object_id: after.id } : [])),
    modified: changes.flatMap(({ path, before, after }) =>
      before && after ? { path, object_id_a: before.id, object_id_b: after.id } : [],
    ),
    deleted: changes.flatMap(({ path, before, after }) => (before && !after ? { path, object_id: before.id } : [])),
    total_changes: changes.length,
  };
}

interface CommitTreeOptions {
  readonly snapshot: string;
  readonly parents?: readonly string[];
  readonly message?: string;
  readonly author?: string;
  readonly branch?: string;
}

/** Makes a commit of a stored snapshot. It moves no ref. */
export function commitTree(ctx: OperationContext, options: CommitTreeOptions) {
  const { repo } = ctx;
  const { snapshot, message = "", author } = options;
  return transact(ctx, "plumbing commit-tree", async (tx) => {
    const parents = [...new Set(options.parents?.map((parent) => resolveRevision(repo, parent)))];
    if (parents.length > 2) throw refusal("usage", "A commit has at most two parents.", "Give --parent once or twice.");
    const { files, kinds } = treeOfSnapshot(repo, resolveSnapshot(repo, snapshot));
    checkManifest(files);
    const inherited = kindsWithin(repo.treeOf(parents[0] ?? null).kinds, files);
    const branch = options.branch === undefined ? readHead(tx).branch : checkBranchName(options.branch);
    const tree = { files, kinds: kinds ?? inherited };
    const { commit_id } = await writeCommit(ctx, { tree, parents, branch, message, author });
    return { commit_id };
  });
}
