import { fnmatch } from "../../../common/fnmatch.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { comparePaths } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { isId } from "../../model/ids.ts";
import {
  branchNameProblem,
  branchRecord,
  checkNewBranchName,
  listBranches,
  readBranch,
  readHead,
} from "../../repository/refs.ts";
import type { Records, Repository } from "../../repository/repository.ts";
import { transact } from "../../transaction/transaction.ts";
import { checkComplete } from "../../validation/completeness.ts";

const branchIn = (ref: string) => ref.replace(/^refs\/heads\//, "");

function requireBranch(records: Records, branch: string): string {
  const id = readBranch(records, branch);
  if (id !== null) return id;
  throw refusal("unknown-branch", `There is no branch "${branch}".`, "`muse plumbing show-ref` lists them.");
}

interface UpdateOptions {
  readonly branch: string;
  readonly commit?: string;
  readonly delete?: boolean;
  readonly no_verify?: boolean;
}

/** Leaves the working tree alone. */
export function updateRef(ctx: OperationContext, { commit, no_verify, ...options }: UpdateOptions) {
  if ((commit === undefined) !== (options.delete === true)) {
    throw refusal("usage", "Give either a commit or --delete.", "See `muse plumbing update-ref --help`.");
  }
  const branch = branchIn(options.branch);
  return transact(ctx, `plumbing update-ref ${branch}`, (tx) => {
    const record = branchRecord(branch);
    const text = tx.readRecord(record)?.trim();
    // This command is how a broken ref is repaired, so a broken ref must not make it fail.
    if (text !== undefined && !isId(text)) tx.writeRecord(record, null);
    const previous = readBranch(tx, branch);
    if (commit === undefined) {
      if (text === undefined) requireBranch(tx, branch);
      tx.setBranch(branch, null, "update-ref: deleted");
      return { branch, deleted: true as const };
    }
    if (text === undefined) checkNewBranchName(branch);
    const commit_id = no_verify && isId(commit) ? commit : resolveRevision(ctx.repo, commit);
    if (!no_verify) checkComplete(ctx.repo, [commit_id], { commits: new Map(), snapshots: new Map() });
    tx.setBranch(branch, commit_id, "update-ref: moved");
    return { branch, commit_id, previous };
  });
}

export function symbolicRef(
  ctx: OperationContext,
  { ref = "HEAD", set }: { readonly ref?: string; readonly set?: string },
) {
  if (ref.toUpperCase() !== "HEAD") {
    throw refusal("usage", `"${ref}" is not a symbolic ref: only HEAD is.`, "To move HEAD, use --set BRANCH.");
  }
  const report = (records: Records) => {
    const { branch, commitId } = readHead(records);
    return { ref: "HEAD" as const, symbolic_target: branch && branchRecord(branch), branch, commit_id: commitId };
  };
  if (set === undefined) return report(ctx.repo);
  const branch = branchIn(set);
  return transact(ctx, `plumbing symbolic-ref --set ${branch}`, (tx) => {
    tx.switchHead({ branch, commitId: requireBranch(tx, branch) }, `symbolic-ref: moving to ${branch}`);
    return report(tx);
  });
}

function matchingRefs(repo: Repository, pattern = "*") {
  return [...listBranches(repo)]
    .map(([branch, commit_id]) => ({ ref: `refs/heads/${branch}`, branch, commit_id }))
    .filter(({ ref }) => fnmatch(pattern || "*", ref));
}

export function showRef({ repo }: OperationContext, options: { pattern?: string; head?: boolean; verify?: string }) {
  if (options.verify !== undefined) {
    return { ref: options.verify, exists: matchingRefs(repo).some(({ ref }) => ref === options.verify) };
  }
  const { branch, commitId } = readHead(repo);
  const head = commitId === null ? null : { ref: branch ? branchRecord(branch) : "HEAD", branch, commit_id: commitId };
  if (options.head) return { head };
  const refs = matchingRefs(repo, options.pattern).map(({ ref, commit_id }) => ({ ref, commit_id }));
  return { refs, head, count: refs.length };
}

interface EachOptions {
  readonly pattern?: string;
  readonly sort?: "ref" | "branch" | "commit_id" | "author" | "message" | "committed_at";
  readonly desc?: boolean;
  readonly count?: number;
}

export function forEachRef({ repo }: OperationContext, { pattern, sort = "ref", desc, count }: EachOptions) {
  const refs = matchingRefs(repo, pattern)
    .map((ref) => {
      const { author, message, committed_at, snapshot_id } = repo.commits.read(ref.commit_id);
      return { ...ref, author, message, committed_at, snapshot_id };
    })
    .sort((a, b) => comparePaths(a[sort], b[sort]) * (desc ? -1 : 1))
    .slice(0, count || undefined);
  return { refs, count: refs.length };
}

export function checkRefFormat({ names }: { readonly names: readonly string[] }) {
  const results = names.map((name) => {
    const error = branchNameProblem(name);
    return { name, valid: error === null, error };
  });
  return { results, all_valid: results.every(({ valid }) => valid) };
}
