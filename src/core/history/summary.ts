import * as z from "zod";
import type { Commit } from "../model/commit.ts";
import { GIT_RECORD_KEY } from "../model/commit.ts";
import { listBranches, listRemoteBranches, readHead } from "../repository/refs.ts";
import type { Repository } from "../repository/repository.ts";
import { listTags } from "../repository/tags.ts";

/** A commit as it appears in results: without its delta, and without unknown fields. */
export function summarise(commit: Commit) {
  const { executable: _, [GIT_RECORD_KEY]: __, ...metadata } = commit.metadata;
  return {
    commit_id: commit.commit_id,
    branch: commit.branch,
    message: commit.message,
    author: commit.author,
    committed_at: commit.committed_at,
    snapshot_id: commit.snapshot_id,
    parent_commit_id: commit.parent_commit_id,
    parent2_commit_id: commit.parent2_commit_id,
    sem_ver_bump: commit.sem_ver_bump,
    breaking_changes: commit.breaking_changes,
    metadata,
    agent_id: commit.agent_id,
    model_id: commit.model_id,
    toolchain_id: commit.toolchain_id,
    prompt_hash: commit.prompt_hash,
  };
}

const patchesSchema = z.object({
  ops: z.array(z.object({ address: z.string(), child_summary: z.string().optional() })),
});

/** What a commit's stored delta says of each file that a plugin read. */
export function storedSummaries(commit: Commit): { path: string; summary: string }[] {
  const ops = patchesSchema.safeParse(commit.structured_delta).data?.ops ?? [];
  return ops.flatMap(({ address, child_summary }) =>
    child_summary ? [{ path: address, summary: child_summary }] : [],
  );
}

/** The names that point at each commit, as `log` shows them. */
export function refNames(repo: Repository): Map<string, string[]> {
  const names = new Map<string, string[]>();
  const add = (id: string, name: string) => names.set(id, [...(names.get(id) ?? []), name]);
  const head = readHead(repo);
  if (head.commitId !== null) add(head.commitId, head.branch === null ? "HEAD" : `HEAD -> ${head.branch}`);
  for (const [name, id] of listBranches(repo)) if (name !== head.branch) add(id, name);
  for (const [name, id] of listRemoteBranches(repo)) add(id, name);
  for (const { tag, commit_id } of listTags(repo)) add(commit_id, `tag: ${tag}`);
  return names;
}
