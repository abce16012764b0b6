import type { GitRepository } from "./repository.ts";

export interface GitRef {
  /** In full, such as `refs/heads/main`. */
  readonly name: string;
  /** The object that it names, which for an annotated tag is not the commit. */
  readonly id: string;
  /** Null if it leads to a tree or a blob. */
  readonly commitId: string | null;
}

export const HEADS = "refs/heads/";
export const TAGS = "refs/tags/";
export const REMOTES = "refs/remotes/";

/** Every ref that is not symbolic. */
export async function listGitRefs(git: GitRepository): Promise<GitRef[]> {
  const lines = await git.lines(["for-each-ref", "--format=%(objectname) %(objecttype) %(refname) %(symref)"]);
  const rows = lines.map((line) => line.split(" ")).filter(([, , , target]) => !target);
  const tags = rows.flatMap(([id = "", type]) => (type === "tag" ? id : []));
  const peeled = await git.lookUp(tags.map((id) => `${id}^{}`));
  const targets = new Map(tags.map((id, at) => [id, peeled[at]]));
  return rows.map(([id = "", type, name = ""]) => {
    const target = targets.get(id) ?? { id, type };
    return { name, id, commitId: target.type === "commit" ? target.id : null };
  });
}

/** Null if HEAD is detached. */
export async function currentGitBranch(git: GitRepository): Promise<string | null> {
  const name = await git.attempt(["symbolic-ref", "--quiet", "HEAD"]);
  return name?.startsWith(HEADS) ? name.slice(HEADS.length) : null;
}

/** The folder of each branch that is checked out, by its full name. */
export async function checkedOutInGit(git: GitRepository): Promise<Map<string, string>> {
  const folders = new Map<string, string>();
  let folder = "";
  for (const line of await git.lines(["worktree", "list", "--porcelain"])) {
    // git guesses the main folder from where `.git` is, and is wrong for one that lies elsewhere.
    if (line.startsWith("worktree "))
      folder = line === `worktree ${git.gitDir}` ? (git.worktree ?? git.gitDir) : line.slice("worktree ".length);
    if (line.startsWith("branch ")) folders.set(line.slice("branch ".length), folder);
  }
  return folders;
}

/** The rules of `git check-ref-format`, for the name of a branch or a tag. */
export function isGitRefName(name: string): boolean {
  if (/[\p{Cc} ~^:?*[\\]|\.\.|@\{|\.$|^(@|HEAD|-.*)$/u.test(name)) return false;
  return name.split("/").every((part) => part !== "" && !part.startsWith(".") && !part.endsWith(".lock"));
}

/**
 * What became of a branch or tag. `ahead` has commits that the sender lacks, and `diverged` lacks some of the sender's
 * too, or is a tag on another commit. `blocked` could not be moved. These three are left as they were.
 */
export type RefStatus = "created" | "updated" | "up_to_date" | "ahead" | "diverged" | "blocked";

export interface RefOutcome {
  readonly name: string;
  readonly status: RefStatus;
  readonly reason?: string;
}
