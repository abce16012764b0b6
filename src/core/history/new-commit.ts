import { authorOf, type OperationContext } from "../context/operation-context.ts";
import { describeChanges, overallBump } from "../diff/describe.ts";
import { storedDelta } from "../diff/stored-delta.ts";
import { sortedPaths } from "../disk/paths.ts";
import { type Commit, commitIdOf, GIT_COMMIT_KEY, GIT_RECORD_KEY } from "../model/commit.ts";
import type { Kinds } from "../model/entry-kind.ts";
import { executablePaths } from "../model/entry-kind.ts";
import { type Change, diffTrees, type Tree } from "../model/tree.ts";
import { ParseBudget } from "../plugin-api/parse-budget.ts";
import { timestamp } from "../time.ts";
import { cacheNewCommit } from "./path-history.ts";
import { sign, UNSIGNED } from "./signature.ts";

const MAX_PROVENANCE = 256;
/** About half a second of parsing. `show` and `diff` describe a larger change when they are asked to. */
const MAX_DESCRIBED_BYTES = 16 << 20;

export interface Provenance {
  readonly author?: string;
  readonly agent_id?: string;
  readonly model_id?: string;
  readonly toolchain_id?: string;
  readonly prompt_hash?: string;
  /** Signs with the agent's key. */
  readonly sign?: boolean;
  readonly metadata?: Readonly<Record<string, string>>;
}

export interface NewCommit extends Provenance {
  readonly tree: Tree;
  /** Ours first. */
  readonly parents: readonly string[];
  readonly branch: string | null;
  readonly message: string;
  /** The changes from the first parent, if the caller has them already. */
  readonly changes?: readonly Change[];
}

/** Stores a snapshot and a commit. It moves no ref. */
export async function writeCommit(ctx: OperationContext, given: NewCommit): Promise<Commit> {
  const { repo, caller } = ctx;
  const { tree } = given;
  const [parent = null, parent2 = null] = given.parents;
  const changes = given.changes ?? diffTrees(repo.treeOf(parent), tree);

  // A first commit has no delta, so nothing in it is parsed.
  const budget = new ParseBudget(MAX_DESCRIBED_BYTES);
  const described = parent === null ? null : await describeChanges(ctx, repo.objects, changes, { text: false, budget });
  const { bump, breaking } = described ? overallBump(described) : { bump: firstBump(changes), breaking: [] };
  const cut = (text = "") => [...text].slice(0, MAX_PROVENANCE).join("");
  const hashed = {
    snapshot_id: repo.snapshots.write(tree.files, {
      base: parent === null ? undefined : repo.commits.node(parent).snapshotId,
    }),
    // A lone surrogate has no UTF-8 form, and Python could not hash it.
    message: Buffer.from(given.message).toString(),
    committed_at: timestamp(),
    parent_commit_id: parent,
    parent2_commit_id: parent2,
  };
  const commit_id = commitIdOf(hashed);
  const agent_id = cut(given.agent_id ?? caller.env.MUSE_AGENT_ID);
  const commit: Commit = {
    commit_id,
    repo_id: repo.id,
    branch: given.branch ?? "HEAD",
    ...hashed,
    author: given.author ?? authorOf(ctx),
    metadata: { ...given.metadata, executable: storedKinds(tree.kinds) },
    structured_delta: described && storedDelta(repo.domain, described),
    sem_ver_bump: bump,
    breaking_changes: breaking,
    agent_id,
    model_id: cut(given.model_id ?? caller.env.MUSE_MODEL_ID),
    toolchain_id: cut(given.toolchain_id ?? caller.env.MUSE_TOOLCHAIN_ID),
    prompt_hash: cut(given.prompt_hash ?? caller.env.MUSE_PROMPT_HASH),
    ...(given.sign ? sign(ctx, agent_id, commit_id) : UNSIGNED),
    format_version: 5,
    reviewed_by: [],
    test_runs: 0,
  };
  repo.commits.add(
    [commit],
    changes.flatMap(({ after }) => after?.id ?? []),
  );
  cacheNewCommit(repo, commit_id);
  return commit;
}

/** The kinds as a commit's `executable` metadata holds them. */
export const storedKinds = (kinds: Kinds | null) => JSON.stringify(sortedPaths(executablePaths(kinds)));

function firstBump(changes: readonly Change[]): "minor" | "none" {
  return changes.length > 0 ? "minor" : "none";
}

/** What a copy of a commit inherits from it. */
export function provenanceOf({ author, agent_id, model_id, toolchain_id, prompt_hash, ...commit }: Commit): Provenance {
  const { [GIT_COMMIT_KEY]: _, [GIT_RECORD_KEY]: __, ...metadata } = commit.metadata;
  return { author, agent_id, model_id, toolchain_id, prompt_hash, metadata };
}
