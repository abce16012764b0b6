import { sortedPaths } from "../disk/paths.ts";
import { damaged, refusal } from "../errors.ts";
import { isId } from "../model/ids.ts";
import type { Records, Repository } from "./repository.ts";

export interface Head {
  /** Null when detached. */
  readonly branch: string | null;
  /** Null before the branch's first commit. */
  readonly commitId: string | null;
}

/** Why a name cannot be a branch, or null if it can. The rules are Python's. */
export function branchNameProblem(name: string): string | null {
  if (name === "" || [...name].length > 255) return "it must have 1 to 255 characters";
  if (/[\\\0\r\n\t]/.test(name)) return "it must not contain a backslash, tab or line break";
  if (/\.\.|\/\/|\/\.\//.test(name)) return 'it must not contain "..", "//" or "/./"';
  if (/^[./]|[./]$/.test(name)) return 'it must not start or end with "." or "/"';
  return null;
}

export function checkBranchName(name: string): string {
  const problem = branchNameProblem(name);
  if (problem === null) return name;
  throw refusal("bad-branch-name", `${JSON.stringify(name)} cannot name a branch: ${problem}.`, "Choose another name.");
}

/** Stricter than for an existing branch: a name that could be stored, but would be ambiguous, is not allowed. */
export function isNewBranchName(name: string): boolean {
  const fits = name.split("/").every((part) => Buffer.byteLength(part) <= 255);
  return fits && !/^(HEAD|@|-.*)$/i.test(name) && name === name.trim() && branchNameProblem(name) === null;
}

export function checkNewBranchName(name: string): string {
  if (isNewBranchName(checkBranchName(name))) return name;
  throw refusal("bad-branch-name", `${JSON.stringify(name)} cannot name a branch.`, "Choose another name.");
}

export const branchRecord = (name: string) => `refs/heads/${checkBranchName(name)}`;

/** `name` is `<remote>/<branch>`. */
export const remoteBranchRecord = (name: string) => `remotes/${checkBranchName(name)}`;

const pause = new Int32Array(new SharedArrayBuffer(4));

/** Python truncates a ref and then writes it, so a ref that is empty is read a second time. */
function readTwiceIfEmpty(records: Records, name: string): string | undefined {
  const text = records.readRecord(name)?.trim();
  if (text !== "") return text;
  Atomics.wait(pause, 0, 0, 1);
  return records.readRecord(name)?.trim();
}

export function readRef(records: Records, name: string): string | null {
  const text = readTwiceIfEmpty(records, name);
  if (!text) return null;
  if (isId(text)) return text;
  throw damaged(`.muse/${name}`, "it does not hold a commit id");
}

export function readBranch(records: Records, branch: string): string | null {
  return branchNameProblem(branch) === null ? readRef(records, branchRecord(branch)) : null;
}

export function readRemoteBranch(records: Records, name: string): string | null {
  return branchNameProblem(name) === null ? readRef(records, remoteBranchRecord(name)) : null;
}

export function branchInHead(text: string | null | undefined): string | null {
  return /^(?:ref: )?refs\/heads\/(.+)$/s.exec(text?.trim() ?? "")?.[1] ?? null;
}

export function readHead(records: Records): Head {
  const text = readTwiceIfEmpty(records, "HEAD");
  const branch = branchInHead(text);
  if (branch !== null) return { branch, commitId: readRef(records, branchRecord(branch)) };
  const commitId = /^commit: ([0-9a-f]{64})$/.exec(text ?? "")?.[1];
  if (commitId === undefined) throw damaged(".muse/HEAD", "it names neither a branch nor a commit");
  return { branch: null, commitId };
}

export function formatHead({ branch, commitId }: Head): string {
  return branch === null ? `commit: ${commitId}\n` : `ref: ${branchRecord(branch)}\n`;
}

export function requireHeadCommit(records: Records): Head & { readonly commitId: string } {
  const { branch, commitId } = readHead(records);
  if (commitId !== null) return { branch, commitId };
  throw refusal("no-commits", `The branch "${branch}" has no commits yet.`, "Make one with `muse commit -m MESSAGE`.");
}

/** Commit ids by name, sorted, without the refs that are empty or broken. */
function listRefs(repo: Repository, folder: string): Map<string, string> {
  const refs = new Map<string, string>();
  for (const name of sortedPaths(repo.listRecords(folder))) {
    const text = readTwiceIfEmpty(repo, `${folder}/${name}`) ?? "";
    if (isId(text)) refs.set(name, text);
  }
  return refs;
}

export const listBranches = (repo: Repository) => listRefs(repo, "refs/heads");

/** Keyed by `<remote>/<branch>`. */
export const listRemoteBranches = (repo: Repository) => listRefs(repo, "remotes");
