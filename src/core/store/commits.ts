import * as z from "zod";
import { BoundedCache } from "../../common/bounded-cache.ts";
import { formatJson, parseJson } from "../disk/documents.ts";
import { readIfPresent } from "../disk/files.ts";
import { damaged } from "../errors.ts";
import type { Commit, CommitNode } from "../model/commit.ts";
import { commitSchema, parentsOf } from "../model/commit.ts";
import type { Kinds } from "../model/entry-kind.ts";
import { kindsOfExecutables } from "../model/entry-kind.ts";
import { IdFolder } from "./id-folder.ts";

const nodes = new BoundedCache<CommitNode>(200_000);

export class CommitStore extends IdFolder {
  /** Always from the disk, since annotations change a record in place. */
  read(id: string): Commit {
    const path = this.pathOf(id);
    const bytes = readIfPresent(path);
    if (bytes === null) throw damaged(path, "the commit is missing");
    return parseJson(bytes.toString(), commitSchema, path);
  }

  node(id: string): CommitNode {
    const key = this.folder + id;
    const cached = nodes.get(key);
    if (cached !== undefined) return cached;
    const commit = this.read(id);
    const kinds = parseKinds(commit.metadata.executable);
    const micros = Number(/\.\d{3}(\d{3})/.exec(commit.committed_at)?.[1] ?? 0);
    const time = (Date.parse(commit.committed_at) || 0) + micros / 1000;
    const node = { id, parents: parentsOf(commit), snapshotId: commit.snapshot_id, time, kinds };
    return nodes.set(key, node, 1 + (kinds?.size ?? 0) / 4);
  }

  write(commit: Commit): void {
    this.disk.write(this.pathOf(commit.commit_id), formatJson(commit));
  }
}

const ALL_PLAIN: Kinds = new Map();

function parseKinds(list: string | undefined): Kinds | null {
  if (list === undefined) return null;
  if (list === "[]") return ALL_PLAIN;
  try {
    return kindsOfExecutables(z.array(z.string()).parse(JSON.parse(list)));
  } catch {
    return null;
  }
}
