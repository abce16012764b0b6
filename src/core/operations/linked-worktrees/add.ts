import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { basename, join } from "node:path";
import type { OperationContext } from "../../context/operation-context.ts";
import { listIfPresent, makeFolders, readIfPresent, statIfPresent } from "../../disk/files.ts";
import { refusal } from "../../errors.ts";
import { isUnknownRevision, resolveRevision } from "../../history/revision.ts";
import { IgnoreRules } from "../../ignore/rules.ts";
import { CONFIG_RECORD, configWith, readConfig, trackingSettings } from "../../repository/config.ts";
import { listRegistrations, writeLink } from "../../repository/linked-worktrees.ts";
import { formatHead, type Head, listRemoteBranches, readBranch } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { RULE_FILES } from "../../repository/starters.ts";
import { transact } from "../../transaction/transaction.ts";
import { branch as createBranch, requireFreeName } from "../branching/branch.ts";
import { populate, requireVacant } from "./populate.ts";
import { describeLinked, freeName, holderOf, realFolder, register } from "./registry.ts";

export interface AddOptions {
  readonly path: string;
  /** A branch to check out; with `create`, where the new branch starts; otherwise a commit to detach at. */
  readonly branch?: string;
  readonly create?: string;
  readonly detach?: boolean;
}

export async function addWorktree(ctx: OperationContext, options: AddOptions) {
  const { repo } = ctx;
  const rules = IgnoreRules.read(repo, ctx.ignoreDefaults);
  const path = realFolder(ctx.caller, options.path);
  requireVacant(path);
  const target = await prepareTarget(ctx, basename(path), options);
  let takeBack = () => {};
  try {
    const registration = await transact(ctx, `worktree add ${path}`, (tx) => {
      const head = headFor(repo, target, options.detach);
      requireVacant(path);
      takeBack = cleanUpFor(path);
      const id = randomUUID();
      build(ctx, rules, path, head);
      // The link is written last, so that a half-written folder does not count as a worktree.
      writeLink(repo, path, id);
      const stale = listRegistrations(repo).find((one) => one.path === path);
      const made = { name: stale?.name ?? freeName(tx, path), branch: head.branch ?? "", path, id };
      register(tx, made.name, made);
      return made;
    });
    return { action: "added" as const, ...describeLinked(repo, registration) };
  } catch (error) {
    takeBack();
    throw error;
  }
}

/** A new branch is an operation of its own, since `undo` cannot delete a branch while it is checked out. */
async function prepareTarget(ctx: OperationContext, folderName: string, { branch, create, detach }: AddOptions) {
  if (create !== undefined && detach) throw refusal("usage", "Give --create or --detach, not both.");
  if (create === undefined && branch !== undefined && !detach && readBranch(ctx.repo, branch) === null)
    await trackIfOnlyRemote(ctx, branch);
  if (create === undefined && (branch !== undefined || detach)) return branch ?? "HEAD";
  const name = create ?? folderName;
  if (create !== undefined || readBranch(ctx.repo, name) === null) {
    await createBranch(ctx, { names: [name, branch ?? "HEAD"] });
  }
  return name;
}

/** As with `checkout`, a name that only one remote's branch has is made here, and tracks it. */
async function trackIfOnlyRemote(ctx: OperationContext, branch: string): Promise<void> {
  const { repo } = ctx;
  try {
    resolveRevision(repo, branch);
  } catch (error) {
    const tips = listRemoteBranches(repo);
    const [remote, other] = [...readConfig(repo).remotes.keys()].filter((name) => tips.has(`${name}/${branch}`));
    if (!isUnknownRevision(error) || remote === undefined || other !== undefined) throw error;
    await transact(ctx, `branch ${branch}`, (tx) => {
      requireFreeName(tx, branch);
      tx.writeRecord(CONFIG_RECORD, configWith(repo, trackingSettings(readConfig(repo), branch, remote)));
      tx.setBranch(branch, tips.get(`${remote}/${branch}`) ?? null, `branch: created from ${remote}/${branch}`);
    });
  }
}

function headFor(repo: Repository, target: string, detach = false): Head {
  const tip = detach ? null : readBranch(repo, target);
  if (tip === null) return { branch: null, commitId: resolveRevision(repo, target) };
  const holder = holderOf(repo, target);
  if (holder === undefined) return { branch: target, commitId: tip };
  const hint = "Start a new branch from it with --create NAME, or look at it with --detach.";
  throw refusal("branch-in-use", `The branch "${target}" is checked out at ${holder}.`, hint);
}

function build(ctx: OperationContext, rules: IgnoreRules, root: string, head: Head): void {
  const { repo } = ctx;
  const tree = repo.treeOf(head.commitId);
  makeFolders(root, repo.disk.umask);
  populate(ctx, root, tree, [...tree.files.keys()]);
  // A starter that the domain leaves out of commits would otherwise be missing from the new worktree.
  for (const name of RULE_FILES) {
    const bytes = tree.files.has(name) || rules.matchPath(name) === null ? null : readIfPresent(join(repo.root, name));
    if (bytes !== null) repo.disk.write(join(root, name), bytes);
  }
  repo.disk.write(join(root, ".muse", "HEAD"), formatHead(head));
}

/** Returns a function that puts this empty or missing folder back as it is now. */
function cleanUpFor(path: string): () => void {
  const existed = statIfPresent(path) !== undefined;
  return () => {
    const made = existed ? listIfPresent(path).map(({ name }) => join(path, name)) : [path];
    for (const one of made) rmSync(one, { recursive: true, force: true });
  };
}
