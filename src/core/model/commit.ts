import * as z from "zod";
import { isPlainObject } from "../../common/plain-object.ts";
import type { Kinds } from "./entry-kind.ts";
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
  readonly kinds: Kinds | null;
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

/** The metadata of a commit that came from git: its id there, and what else is needed to give it back unchanged. */
export const GIT_COMMIT_KEY = "git_commit";
export const GIT_RECORD_KEY = "git_record";
