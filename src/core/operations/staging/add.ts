import { type OperationContext, pathFromRoot } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { statIfPresent } from "../../disk/files.ts";
import { foldersAbove, isWithin, sortedPaths } from "../../disk/paths.ts";
import { listPaths, refusal } from "../../errors.ts";
import { IgnoreRules } from "../../ignore/rules.ts";
import { type Edit, entryOf, type Tree } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import type { Records } from "../../repository/repository.ts";
import { readStage, type Stage, stagedEdits } from "../../repository/stage.ts";
import { timestamp } from "../../time.ts";
import { transact } from "../../transaction/transaction.ts";
import { captureWorktree, dirtyState } from "../../working-files/capture.ts";
import { walkWorktree } from "../../working-files/walk.ts";

export interface AddOptions {
  readonly paths?: readonly string[];
  /** Leaves out new files. */
  readonly update?: boolean;
  readonly dry_run?: boolean;
  /** Takes ignored files too. */
  readonly force?: boolean;
  /** With `update`, the new files to take all the same. */
  readonly takesNew?: (path: string) => boolean;
}

/** A file whose working version is not the one that a commit of the stage would record. */
export interface Unstaged extends Edit {
  /** The id that it has in the stage, or else in HEAD. */
  readonly stagedId: string | null;
}

export function add(ctx: OperationContext, options: AddOptions, command = "code add") {
  if (options.dry_run) return planAdd(ctx, ctx.repo, options, false).then(({ report }) => report);
  return transact(ctx, command, async (tx) => {
    const { stage, report } = await planAdd(ctx, tx, options, true);
    tx.writeStage(stage);
    return report;
  });
}

/** The stage after adding. */
export async function planAdd(ctx: OperationContext, records: Records, options: AddOptions, store: boolean) {
  const { head, stage, files } = await findUnstaged(ctx, records, options, store);
  const next = restage(stage, head, files);
  return { stage: next, report: { ...reportStaging(next, files), dry_run: !store } };
}

/** Every working file, ignored or not, if the user has asked for those. */
export function forcedPaths({ repo, task }: OperationContext, { force }: AddOptions): string[] {
  const entries = force ? walkWorktree(repo.root, new IgnoreRules([], []), task, true) : [];
  return entries.flatMap(({ path, kind }) => (kind === "file" ? path : []));
}

export async function findUnstaged(ctx: OperationContext, records: Records, options: AddOptions, store: boolean) {
  const { commitId } = readHead(records);
  const head = ctx.repo.treeOf(commitId);
  const stage = readStage(records);
  const selected = pathspec(ctx, options.paths);
  const { dirty } = await dirtyState(ctx, commitId, "small");
  const also = [...stage.keys(), ...forcedPaths(ctx, options)];
  requireMatches(ctx, options.paths ?? [], () => [...dirty.keys(), ...also, ...head.files.keys()]);
  let rules: IgnoreRules | undefined;
  // A file whose removal is staged counts as new again, so that a rule can keep it out.
  const isWanted = (path: string) => {
    const isRemoved = stage.get(path)?.mode === "D";
    if (!isRemoved && (head.files.has(path) || stage.has(path))) return true;
    if (options.update && !options.takesNew?.(path)) return false;
    if (!isRemoved || options.force) return true;
    rules ??= IgnoreRules.read(ctx.repo, ctx.ignoreDefaults);
    return rules.matchPath(path) === null;
  };
  const only = (path: string) => selected(path) && isWanted(path);
  const { changes } = await captureWorktree(ctx, commitId, { store, only, also });
  const working = new Map(changes.map(({ path, after }) => [path, after]));
  const staged = new Map(stagedEdits(stage).map(({ path, after }) => [path, after?.id ?? null]));
  const files = sortedPaths(new Set([...working.keys(), ...[...stage.keys()].filter(only)])).flatMap(
    (path): Unstaged[] => {
      const after = working.has(path) ? (working.get(path) ?? null) : entryOf(head, path);
      const stagedId = (staged.has(path) ? staged.get(path) : head.files.get(path)) ?? null;
      // The stage holds no modes, so a staged entry with HEAD's content means that the mode changed.
      const same = stagedId === (after?.id ?? null) && stage.has(path) === working.has(path);
      return same ? [] : [{ path, after: working.has(path) ? after : after && { ...after, kind: null }, stagedId }];
    },
  );
  return { head, stage, files, changes };
}

/** The stage after adding these versions. A version equal to HEAD's, with no kind given, needs no entry. */
export function restage(stage: Stage, head: Tree, edits: readonly Edit[]): Stage {
  const next = new Map(stage);
  const staged_at = timestamp();
  const remove = (path: string) =>
    head.files.has(path) ? next.set(path, { object_id: "", mode: "D", staged_at }) : next.delete(path);
  for (const { path, after } of edits) {
    if (after === null) remove(path);
    else if (after.id === head.files.get(path) && after.kind === null) next.delete(path);
    else next.set(path, { object_id: after.id, mode: head.files.has(path) ? "M" : "A", staged_at });
  }
  // If a file replaces a folder, or a folder replaces a file, stage the removal of what it replaces.
  const added = new Set(edits.flatMap(({ path, after }) => (after !== null && !head.files.has(path) ? path : [])));
  const folders = new Set([...added].flatMap(foldersAbove));
  for (const path of added.size === 0 ? [] : [...head.files.keys(), ...stage.keys()]) {
    const displaced = folders.has(path) || foldersAbove(path).some((folder) => added.has(folder));
    if (displaced && next.get(path)?.mode !== "D") remove(path);
  }
  return next;
}

export function reportStaging(stage: Stage, edits: readonly Edit[]) {
  return {
    staged: edits.flatMap(({ path }) => {
      const mode = stage.get(path)?.mode;
      return mode === undefined ? [] : [{ path, mode }];
    }),
    unstaged: edits.map(({ path }) => path).filter((path) => !stage.has(path)),
  };
}

export function requireMatches(ctx: OperationContext, typed: readonly string[], listKnown: () => string[]): void {
  const known = typed.length === 0 ? [] : listKnown();
  const exact = new Set(known);
  const unmatched = typed.filter((one) => !exact.has(pathFromRoot(ctx, one)) && !known.some(pathspec(ctx, [one])));
  const onDisk = (one: string) => statIfPresent(`${ctx.repo.root}/${pathFromRoot(ctx, one)}`);
  const missing = unmatched.filter((one) => onDisk(one) === undefined);
  if (missing.length > 0) {
    throw refusal(
      "no-such-path",
      `Nothing matches:${listPaths(missing)}`,
      "Check the spelling; paths count from this folder.",
    );
  }
  const ignored = unmatched.filter((one) => !onDisk(one)?.isDirectory() || isWithin(pathFromRoot(ctx, one), ".muse"));
  if (ignored.length > 0) {
    const hint =
      "`muse status --ignored` names the rule. `muse add --force`, or a `!pattern` in .museignore, includes a file all the same.";
    throw refusal("ignored-path", `These are not versioned:${listPaths(ignored)}`, hint);
  }
}
