import { commitIdOf, commitSchema } from "../../src/core/model/commit.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { snapshotIdOf } from "../../src/core/model/snapshot.ts";

/** A bundle of one commit whose ids are right, whatever its paths are. Far quicker than committing, too. */
export function bundleOf(files: Record<string, string>, parents: string[] = [], message = "A commit") {
  const objects = Object.values(files).map((text) => ({ object_id: hashOf(text), content: Buffer.from(text) }));
  const manifest = new Map(Object.entries(files).map(([path, text]) => [path, hashOf(text)]));
  const hashed = {
    snapshot_id: snapshotIdOf(manifest),
    message,
    committed_at: "2026-01-02T03:04:05+00:00",
    parent_commit_id: parents[0] ?? null,
    parent2_commit_id: parents[1] ?? null,
  };
  const commit = commitSchema.parse({ ...hashed, commit_id: commitIdOf(hashed), branch: "main" });
  const snapshots = [{ snapshot_id: hashed.snapshot_id, manifest: Object.fromEntries(manifest) }];
  return { id: commit.commit_id, commits: [commit], snapshots, objects };
}
