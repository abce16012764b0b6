import { basename, resolve } from "node:path";
import type { Caller, OperationContext } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { realPathOf, realPathOfParent, statIfPresent } from "../../disk/files.ts";
import { byPath } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import {
  branchesCheckedOutElsewhere,
  listRegistrations,
  mainRootOf,
  type Registration,
  readLink,
  stateOf,
  writeLink,
} from "../../repository/linked-worktrees.ts";
import { readBranch, readHead } from "../../repository/refs.ts";
import { isRepositoryRoot, Repository } from "../../repository/repository.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { emptyTrash } from "./trash.ts";

/** Resolves a folder that the user typed to its real path, which is how the daemon identifies worktrees. */
export function realFolder({ cwd }: Caller, typed: string): string {
  if (typed.includes("\0")) throw refusal("unsafe-path", "A path cannot hold a NUL character.", "Choose another.");
  const path = realPathOfParent(resolve(cwd, typed));
  return statIfPresent(path)?.isSymbolicLink() ? realPathOf(path) : path;
}

/** A name for a new registration, after its folder. */
export function freeName(tx: Transaction, path: string): string {
  const stem =
    basename(path)
      .replace(/[^\p{L}\p{N}_-]+/gu, "-")
      .slice(0, 50) || "worktree";
  let name = stem;
  for (let copy = 2; tx.readRecord(`worktrees/${name}.json`) !== null; copy++) name = `${stem}-${copy}`;
  return name;
}

/** Null takes the name off the list. */
export function register(tx: Transaction, name: string, registration: Registration | null): void {
  tx.writeRecord(`worktrees/${name}.json`, registration && formatJson(registration));
  tx.writeRecord(`worktrees/${name}.HEAD`, registration?.branch ? `refs/heads/${registration.branch}\n` : null);
}

/** The root of the worktree that has the branch checked out. That may be this worktree. */
export function holderOf(repo: Repository, branch: string): string | undefined {
  return !repo.bare && readHead(repo).branch === branch ? repo.root : branchesCheckedOutElsewhere(repo).get(branch);
}

export function describeLinked(repo: Repository, registration: Registration) {
  const { name, path } = registration;
  const state = stateOf(repo, registration);
  const { branch, commitId } =
    state === "linked"
      ? readHead(new Repository(path))
      : { branch: registration.branch || null, commitId: readBranch(repo, registration.branch) };
  return { path, branch, is_main: false, name, head_commit: commitId, is_current: path === repo.root, state };
}

export function listWorktrees({ repo }: Pick<OperationContext, "repo">) {
  const main = new Repository(mainRootOf(repo));
  const { branch, commitId } = readHead(main);
  return [
    {
      path: main.root,
      branch,
      is_main: true,
      name: "(main)",
      head_commit: commitId,
      is_current: main.root === repo.root,
      state: main.bare ? ("bare" as const) : ("main" as const),
    },
    ...listRegistrations(repo)
      .map((registration) => describeLinked(repo, registration))
      .sort(byPath),
  ];
}

export function pruneWorktrees(
  ctx: OperationContext,
  { dry_run = false, purge }: { dry_run?: boolean; purge?: boolean },
) {
  return transact(ctx, "worktree prune", (tx) => {
    const gone = listRegistrations(ctx.repo).filter((one) => stateOf(ctx.repo, one) === "missing");
    if (!dry_run) for (const { name } of gone) register(tx, name, null);
    const purged = emptyTrash(ctx.repo, purge ? "all" : "expired", dry_run);
    return { pruned: gone.map(({ name, path }) => ({ name, path })), purged, dry_run };
  });
}

/** Makes the list and the links agree again, after a worktree or the repository itself was moved. */
export function repairWorktrees(ctx: OperationContext, { paths = [] }: { paths?: readonly string[] }) {
  return transact(ctx, "worktree repair", (tx) => {
    const { repo } = ctx;
    const registrations = listRegistrations(repo);
    const named = paths.map((typed) => realFolder(ctx.caller, typed));
    const repaired = [];
    for (const path of new Set([...named, repo.root, ...registrations.map((one) => one.path)])) {
      const link = readLink(path);
      const known = registrations.find(({ id }) => id !== undefined && id === link?.id);
      const linked = link?.repository === mainRootOf(repo);
      if (link === null || !(linked || (known !== undefined && !isRepositoryRoot(link.repository)))) {
        if (!named.includes(path)) continue;
        throw refusal("unknown-worktree", `${path} is not a linked worktree of this repository.`, "Check the path.");
      }
      if (!linked) writeLink(repo, path, link.id);
      const listed = registrations.some((one) => one.path === path);
      if (!listed) relist(tx, path, link.id, known);
      if (!linked || !listed) repaired.push(path);
    }
    return { repaired };
  });
}

function relist(tx: Transaction, path: string, id: string | undefined, known: Registration | undefined): void {
  if (known !== undefined && readLink(known.path)?.id === id) {
    const hint = "Move your work out of the copy, and make a new worktree with `muse worktree add`.";
    throw refusal("worktree-exists", `${path} is a copy of the worktree at ${known.path}.`, hint);
  }
  const name = known?.name ?? freeName(tx, path);
  register(tx, name, { ...known, name, branch: readHead(new Repository(path)).branch ?? "", path, id });
}
