import { randomUUID } from "node:crypto";
import { shortId } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { withLock } from "../../disk/lock.ts";
import { isWithin, sortedPaths } from "../../disk/paths.ts";
import { listPaths, MuseError, refusal } from "../../errors.ts";
import { IgnoreRules } from "../../ignore/rules.ts";
import { readInProgress } from "../../merge/pending.ts";
import { ancestorsOf } from "../../model/graph.ts";
import {
  listRegistrations,
  mainRootOf,
  parseRegistration,
  type Registration,
  stateOf,
} from "../../repository/linked-worktrees.ts";
import { type Head, listBranches, listRemoteBranches, readBranch, readHead } from "../../repository/refs.ts";
import { readStage } from "../../repository/stage.ts";
import { listTags } from "../../repository/tags.ts";
import { readOperation } from "../../transaction/operation-log.ts";
import { unpackRecord } from "../../transaction/plan.ts";
import type { Direction } from "../../transaction/reverse.ts";
import { reverseLatest } from "../../transaction/reverse.ts";
import { transact } from "../../transaction/transaction.ts";
import { dirtyState } from "../../working-files/capture.ts";
import { walkWorktree } from "../../working-files/walk.ts";
import { describeLinked, holderOf, listWorktrees, realFolder, register } from "./registry.ts";
import { emptyTrash, moveToTrash, restoreFromTrash } from "./trash.ts";

/** Opens the worktree at a folder. */
export type Open = (root: string) => OperationContext;

/**
 * Removes the registration first and the folder second. A crash in between leaves the folder intact, and `undo` or
 * `repair` can register it again.
 */
export async function removeWorktree(
  ctx: OperationContext,
  open: Open,
  { target, force }: { target: string; force?: boolean },
) {
  const { registration, described } = await transact(ctx, "worktree remove", async (tx) => {
    const found = findRegistration(ctx, target);
    tx.command = `worktree remove ${found.path}`;
    await requireRemovable(ctx, open, found, force === true);
    register(tx, found.name, null);
    return { registration: found, described: describeLinked(ctx.repo, found) };
  });
  await followEntry(ctx, "undo", () => takeAway(ctx, registration));
  return { action: "removed" as const, ...described };
}

/**
 * Moves a worktree's folder to match its registration. The operation log covers only the registration, so if the move
 * fails, the last operation is reversed.
 */
async function followEntry(ctx: OperationContext, wayBack: Direction, moveFolder: () => Promise<void>): Promise<void> {
  try {
    await withLock(ctx.repo.lockDir, { umask: ctx.repo.disk.umask }, moveFolder);
  } catch (error) {
    // This must run even if the caller has cancelled.
    await reverseLatest(
      { ...ctx, task: { ...ctx.task, signal: new AbortController().signal, throwIfCancelled() {} } },
      wayBack,
      {},
    );
    throw error;
  }
}

/**
 * The HEAD for a restored worktree. Its files are those of the old commit, so if the branch has moved since, HEAD is
 * detached.
 */
function resumedHead({ repo, task }: OperationContext, { branch, commitId }: Head): Head {
  const usable = branch === null || (readBranch(repo, branch) === commitId && holderOf(repo, branch) === undefined);
  if (usable || commitId === null) return { branch, commitId };
  task.warn(`"${branch}" has moved or is checked out elsewhere, so the worktree is detached at ${shortId(commitId)}.`);
  return { branch: null, commitId };
}

function findRegistration(ctx: OperationContext, target: string): Registration {
  const all = listWorktrees(ctx);
  const found =
    all.find(({ branch, state }) => branch === target && (state === "linked" || state === "main")) ??
    all.find(({ path }) => path === realFolder(ctx.caller, target)) ??
    all.find(({ branch, name }) => branch === target || name === target);
  const registration = listRegistrations(ctx.repo).find(({ name }) => name === found?.name);
  if (registration !== undefined) return registration;
  if (found?.is_main) throw refusal("main-worktree", `${found.path} is the main worktree, which cannot be removed.`);
  throw refusal(
    "unknown-worktree",
    `No worktree has the branch or path "${target}".`,
    "`muse worktree list` lists them.",
  );
}

async function takeAway(ctx: OperationContext, registration: Registration): Promise<void> {
  const { repo, task } = ctx;
  const { path, id = randomUUID() } = registration;
  const state = stateOf(repo, registration);
  if (state === "unlinked") task.warn(`${path} does not link to this repository, so its files were left in place.`);
  if (state !== "linked") return;
  emptyTrash(repo, "expired");
  await moveToTrash(ctx, path, id);
}

async function requireRemovable(
  ctx: OperationContext,
  open: Open,
  { path }: Registration,
  force: boolean,
): Promise<void> {
  const { repo } = ctx;
  if (stateOf(repo, { path }) !== "linked") return;
  if (path === repo.root) {
    throw refusal("current-worktree", "A worktree cannot remove itself.", `Run the command in ${mainRootOf(repo)}.`);
  }
  const inner = listWorktrees(ctx).find(
    (one) => one.state !== "missing" && one.path !== path && isWithin(one.path, path),
  );
  if (inner !== undefined)
    throw refusal("path-blocked", `${path} holds the worktree ${inner.path}.`, "Remove that first.");
  const unsaved = force ? [] : await unsavedWork(open(path));
  if (unsaved.length > 0) {
    throw new MuseError({
      code: "unsaved-work",
      message: `The worktree at ${path} holds work that is not saved:${listPaths(unsaved)}`,
      hints: ["Nothing was changed. Commit or stash that work. --force goes ahead, and can be taken back."],
      data: { paths: unsaved },
    });
  }
}

async function unsavedWork(ctx: OperationContext): Promise<string[]> {
  const { repo, task } = ctx;
  const { branch, commitId } = readHead(repo);
  const { dirty } = await dirtyState(ctx, commitId, "always");
  const nested = walkWorktree(repo.root, new IgnoreRules([], []), task, true).filter(
    ({ kind }) => kind === "repository",
  );
  const operation = readInProgress(repo, repo.root)?.operation;
  const named = () => [
    ...listBranches(repo).values(),
    ...listRemoteBranches(repo).values(),
    ...listTags(repo).map(({ commit_id }) => commit_id),
  ];
  const isAdrift = branch === null && commitId !== null && !ancestorsOf(repo.commits, named()).has(commitId);
  return [
    ...sortedPaths(new Set([...dirty.keys(), ...readStage(repo).keys()])),
    ...nested.map(({ path }) => `${path}/, a repository of its own`),
    ...(operation === undefined ? [] : [`a ${operation} in progress`]),
    ...(isAdrift ? [`the commit ${shortId(commitId)}, which is on no branch`] : []),
  ];
}

/** After `undo` or `redo` has changed a linked worktree's registration, removes or restores its folder to match. */
export async function followRegistration(
  ctx: OperationContext,
  open: Open,
  reversed: { readonly action: Direction; readonly operation: number; readonly command: string },
  force: boolean,
): Promise<void> {
  const { repo } = ctx;
  const { action, operation, command } = reversed;
  const records = /^worktree (add|remove) /.test(command) ? readOperation(repo, operation)?.records : [];
  const record = records?.find(({ name }) => /^worktrees\/.*\.json$/s.test(name));
  if (record === undefined) return;
  const [now, was] = [record.before, record.after].map((value) => {
    const text = unpackRecord(repo, value);
    return text === null ? null : parseRegistration(text, record.name);
  });
  await followEntry(ctx, action === "undo" ? "redo" : "undo", async () => {
    if (ctx.caller.confined) {
      const cause = `This client may not ${action} "${command}", which is about another folder.`;
      throw refusal("not-permitted", cause, `Run \`muse ${action}\` in a shell.`);
    }
    if (was) {
      await requireRemovable(ctx, open, was, force);
      await takeAway(ctx, was);
    }
    if (now?.id && stateOf(repo, now) !== "linked") await restoreFromTrash(ctx, now, (head) => resumedHead(ctx, head));
  });
}
