import * as z from "zod";
import { BoundedCache } from "../../../common/bounded-cache.ts";
import { formatJson, parseJson } from "../../disk/documents.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import type { Commit, CommitNode } from "../../model/commit.ts";
import { commitSchema, parentsOf } from "../../model/commit.ts";
import type { Kinds } from "../../model/entry-kind.ts";
import { kindsOfExecutables } from "../../model/entry-kind.ts";
import type { CommitStore } from "../store.ts";
import { JsonFolder } from "./json-folder.ts";
import type { LooseObjects } from "./objects.ts";

const nodes = new BoundedCache<CommitNode>(200_000);

export class LooseCommits extends JsonFolder implements CommitStore {
  protected readonly kind = "commit";

  constructor(
    folder: string,
    disk: DiskWriter,
    private readonly objects: LooseObjects,
  ) {
    super(folder, disk);
  }

  read(id: string): Commit {
    return parseJson(this.readBytes(id).toString(), commitSchema, this.pathOf(id));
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

  add(commits: Iterable<Commit>, objects: Iterable<string>): number {
    for (const id of objects) this.objects.publish(id);
    let added = 0;
    for (const commit of commits) {
      if (this.has(commit.commit_id)) continue;
      this.write(commit);
      added++;
    }
    return added;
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
