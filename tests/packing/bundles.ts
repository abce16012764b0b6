import { closeSync, openSync, readdirSync, writeFileSync } from "node:fs";
import { encode } from "@msgpack/msgpack";
import { Bundle } from "../../src/core/archives/bundle/bundle.ts";
import { commitIdOf } from "../../src/core/model/commit.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { snapshotIdOf } from "../../src/core/model/snapshot.ts";

/** A bundle of one commit whose ids are all correct, whatever its paths are. */
export function craft(files: Record<string, string>, branch = "main") {
  const manifest = new Map(Object.entries(files).map(([path, text]) => [path, hashOf(text)]));
  const committed_at = "2026-03-21T12:00:00+00:00";
  const snapshot_id = snapshotIdOf(manifest);
  const hashed = { snapshot_id, message: "made", committed_at, parent_commit_id: null, parent2_commit_id: null };
  const commit = { commit_id: commitIdOf(hashed), branch, ...hashed };
  return {
    commits: [commit],
    snapshots: [{ snapshot_id, manifest: Object.fromEntries(manifest), created_at: committed_at }],
    objects: Object.values(files).map((text) => ({ object_id: hashOf(text), content: Buffer.from(text) })),
    branch_heads: { [branch]: commit.commit_id },
  };
}

export const ENCODERS = {
  msgpack: (bundle) => Buffer.from(encode(bundle)),
  json: ({ objects, ...rest }) =>
    Buffer.from(
      JSON.stringify({
        ...rest,
        objects: objects.map(({ object_id, content }) => ({ object_id, content_b64: content.toString("base64") })),
      }),
    ),
};

/** Opens bytes as a bundle, in this process. */
export function withBundle(path: string, bytes: Uint8Array, look) {
  writeFileSync(path, bytes);
  const fd = openSync(path, "r");
  try {
    return look(new Bundle({ fd, name: "test.bundle" }, { throwIfCancelled() {}, progress() {} }));
  } finally {
    closeSync(fd);
  }
}

/** Every file below a folder, but for the daemon's own bookkeeping. */
export function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => `${parentPath}/${name}`)
    .filter((path) => !/\.muse\/local\/(index|cookies|autosave)|\.muse\/(locks|drafts)\//.test(path))
    .sort();
}
