import * as z from "zod";
import { BoundedCache } from "../../common/bounded-cache.ts";
import { isPlainObject } from "../../common/plain-object.ts";
import { formatJson, parseJson } from "../disk/documents.ts";
import { readIfPresent } from "../disk/files.ts";
import { damaged } from "../errors.ts";
import { IdFolder } from "./id-folder.ts";
import { hashOf, idSchema } from "./ids.ts";

const text = z.string().catch("");
const texts = z.array(z.string()).catch(() => []);
const parent = z.preprocess((value) => value || null, idSchema.nullable());

/** Python's 22 fields in Python's order, with its defaults. Unknown fields are kept. */
export const commitSchema = z.looseObject({
  commit_id: idSchema,
  repo_id: text,
  branch: z.string(),
  snapshot_id: idSchema,
  message: text,
  committed_at: text,
  parent_commit_id: parent.default(null),
  parent2_commit_id: parent.default(null),
  author: text,
  metadata: z.record(z.string(), z.string()).catch(() => ({})),
  structured_delta: z.custom<Record<string, unknown>>(isPlainObject).nullable().catch(null),
  sem_ver_bump: z.enum(["none", "patch", "minor", "major"]).catch("none"),
  breaking_changes: texts,
  agent_id: text,
  model_id: text,
  toolchain_id: text,
  prompt_hash: text,
  signature: text,
  signer_key_id: text,
  format_version: z.number().catch(1),
  reviewed_by: texts,
  test_runs: z.number().catch(0),
});

export type Commit = z.output<typeof commitSchema>;

/** The part of a commit that never changes, and so can be cached. */
export interface CommitNode {
  readonly id: string;
  readonly parents: readonly string[];
  readonly snapshotId: string;
  /** Milliseconds, with the microseconds as a fraction. Clocks can be wrong, so it only ever breaks ties. */
  readonly time: number;
  readonly executable: ReadonlySet<string> | null;
}

export function parentsOf(commit: Pick<Commit, "parent_commit_id" | "parent2_commit_id">): string[] {
  return [commit.parent_commit_id, commit.parent2_commit_id].filter((id) => id !== null);
}

export function commitIdOf(
  commit: Pick<Commit, "parent_commit_id" | "parent2_commit_id" | "snapshot_id" | "message" | "committed_at">,
): string {
  return hashOf(
    [parentsOf(commit).sort().join("\0"), commit.snapshot_id, commit.message, commit.committed_at].join("\0"),
  );
}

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
    const executable = parseExecutable(commit.metadata.executable);
    const micros = Number(/\.\d{3}(\d{3})/.exec(commit.committed_at)?.[1] ?? 0);
    const time = (Date.parse(commit.committed_at) || 0) + micros / 1000;
    const node = { id, parents: parentsOf(commit), snapshotId: commit.snapshot_id, time, executable };
    return nodes.set(key, node, 1 + (executable?.size ?? 0) / 4);
  }

  write(commit: Commit): void {
    this.disk.write(this.pathOf(commit.commit_id), formatJson(commit));
  }
}

const NO_PATHS: ReadonlySet<string> = new Set();

function parseExecutable(list: string | undefined): ReadonlySet<string> | null {
  if (list === undefined) return null;
  if (list === "[]") return NO_PATHS;
  try {
    return new Set(z.array(z.string()).parse(JSON.parse(list)));
  } catch {
    return null;
  }
}
