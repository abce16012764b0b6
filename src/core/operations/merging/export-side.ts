import { type OperationContext, pathFromRoot } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { refusal } from "../../errors.ts";
import { conflictAt } from "../../merge/conflict.ts";
import { mergeFile } from "../../merge/merge-file.ts";
import { type InProgress, pythonConflictPaths, readInProgress, unresolvedPaths } from "../../merge/pending.ts";
import { mergeContext } from "../../merge/three-way.ts";
import type { Entry } from "../../model/tree.ts";
import { entryOf } from "../../model/tree.ts";
import type { Side } from "../../plugin-api/contract.ts";
import { statWorkingFile } from "../../repository/working-paths.ts";
import { isLink, ScratchBlobs } from "../../store/blobs.ts";
import { exported } from "../../store/file-content.ts";
import { choicesWith } from "./resolve.ts";

export interface ExportOptions {
  readonly path: string;
  readonly take: Side | "base";
  readonly conflict?: string;
}

/** Gives the bytes that `resolve` would write with the same options, and changes nothing. */
export async function exportSide(
  ctx: OperationContext,
  options: ExportOptions,
  send: (bytes: Uint8Array) => Promise<void>,
) {
  const { repo } = ctx;
  const { take } = options;
  const current = readInProgress(repo, repo.root);
  if (current === null)
    throw refusal("no-operation", "There is no merge in progress.", "`muse status` shows the state.");
  const path = pathFromRoot(ctx, options.path);
  const conflict = conflictsOf(ctx, current).find((one) => one.path === path);
  if (conflict === undefined) {
    throw refusal("unknown-path", `${options.path} has no conflict.`, "`muse status` lists the files that do.");
  }
  const blobs = new ScratchBlobs(repo.objects);
  const context = () => mergeContext(ctx, current.pending?.label ?? "theirs", { blobs });
  const entry =
    options.conflict === undefined || take === "base"
      ? conflict[take]
      : (await mergeFile(context(), conflict, choicesWith(conflict, take, options.conflict))).entry;
  if (entry === null)
    throw refusal("unknown-path", `${path} was deleted in ${take}.`, "Only the other side has a file.");
  const chunks = repo.objects.has(entry.id) ? exported(repo.objects, entry.id).content() : [blobs.read(entry.id)];
  for (const chunk of chunks) await send(chunk);
  return { path, take, size: blobs.size(entry.id) };
}

/** Python Muse records only the paths and the two commits. */
function conflictsOf({ repo }: OperationContext, current: InProgress) {
  if (current.pending !== null) return current.pending.conflicts;
  const { state } = current;
  return pythonConflictPaths(state).map((path) => {
    const [ours, theirs] = [repo.treeOf(state?.ours_commit ?? null), repo.treeOf(state?.theirs_commit ?? null)];
    const versions = { path, base: null, ours: entryOf(ours, path), theirs: entryOf(theirs, path) };
    return conflictAt(versions, { kind: "content", description: "" });
  });
}

/** The open conflicts among some paths, with what a merge tool needs to know of each. */
export function listConflicts(ctx: OperationContext, { paths }: { readonly paths?: readonly string[] }) {
  const { repo } = ctx;
  const current = readInProgress(repo, repo.root);
  const open = new Set(unresolvedPaths(repo.root, current).filter(pathspec(ctx, paths)));
  const isFile = (entry: Entry | null) => entry !== null && !isLink(repo.objects, entry);
  const files = (current === null ? [] : conflictsOf(ctx, current)).filter(({ path }) => open.has(path));
  return {
    root: repo.root,
    operation: current?.operation ?? null,
    files: files.map(({ path, base, ours, theirs }) => ({
      path,
      has_base: base !== null,
      editable: isFile(ours) && isFile(theirs) && statWorkingFile(repo.root, path)?.isFile() === true,
    })),
  };
}
