// Writes a long history straight into a store, since committing so often would take many minutes. The benchmark bundles it.
import { commitIdOf } from "../../src/core/model/commit.ts";
import { PagedManifest } from "../../src/core/model/manifest.ts";
import { Repository } from "../../src/core/repository/repository.ts";

/** Adds a commit after `first` for each edit, which is a path and its new text. Gives the last one's id. */
export async function writeHistory(root: string, first: string, edits: Iterable<[string, string]>): Promise<string> {
  const repo = new Repository(root);
  let commit = repo.commits.read(first);
  let manifest = PagedManifest.from(repo.snapshots.read(commit.snapshot_id));
  for (const [path, text] of edits) {
    manifest = manifest.edited([[path, repo.objects.write(Buffer.from(text))]]);
    const fields = {
      snapshot_id: repo.snapshots.write(manifest, { base: commit.snapshot_id }),
      parent_commit_id: commit.commit_id,
      parent2_commit_id: null,
      message: `Edit ${path}`,
      committed_at: new Date(Date.parse(commit.committed_at) + 1000).toISOString().replace("Z", "+00:00"),
    };
    commit = { ...commit, ...fields, commit_id: commitIdOf(fields) };
    repo.commits.add([commit], []);
  }
  await repo.flush();
  return commit.commit_id;
}
