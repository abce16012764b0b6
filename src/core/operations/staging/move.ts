import { renameSync } from "node:fs";
import { dirname } from "node:path";
import type { OperationContext } from "../../context/operation-context.ts";
import { pathFromRoot } from "../../context/operation-context.ts";
import { listIfPresent, pruneEmptyFolders, statIfPresent } from "../../disk/files.ts";
import { checkPath, childOf, foldName, isWithin, nameOf } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { readInProgress, stillConflicted, unresolvedPaths } from "../../merge/pending.ts";
import { kindOfMode } from "../../model/entry-kind.ts";
import { entryOf } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import { liesInPlainFolders, statWorkingFile } from "../../repository/working-paths.ts";
import { storeFile } from "../../store/file-content.ts";
import { transact } from "../../transaction/transaction.ts";
import { dirtyState } from "../../working-files/capture.ts";
import { nextCommit } from "./next-commit.ts";

export interface MoveOptions {
  readonly sources: readonly string[];
  /** The new name, or a folder to move the sources into. */
  readonly destination: string;
  readonly force?: boolean;
  readonly dry_run?: boolean;
}

interface Move {
  readonly from: string;
  readonly to: string;
}

/** Moves files and folders, and stages that. Edits that were not staged stay so. */
export async function moveFiles(ctx: OperationContext, options: MoveOptions) {
  const { repo } = ctx;
  const { force, dry_run = false } = options;
  const moved = await transact(ctx, `mv ${[...options.sources, options.destination].join(" ")}`, async (tx) => {
    const next = await nextCommit(ctx, tx);
    const { dirty } = await dirtyState(ctx, readHead(tx).commitId, "small");
    const known = [...new Set([...next.tree.files.keys(), ...dirty.keys()])];
    const moves = movesOf(ctx, options);
    const conflicted = unresolvedPaths(repo.root, readInProgress(tx, repo.root)).filter((path) =>
      moves.some(({ from }) => isWithin(path, from)),
    );
    if (conflicted.length > 0) throw stillConflicted(conflicted);
    const files = moves.flatMap(({ from, to }) => {
      const below = known.filter((path) => isWithin(path, from) && statWorkingFile(repo.root, path) !== undefined);
      if (below.length === 0)
        throw refusal("unknown-path", `${from} is not versioned.`, "Nothing was moved. Check the path, or use `mv`.");
      return below.map((path) => ({ from: path, to: to + path.slice(from.length) }));
    });
    if (dry_run) return moves;
    const changes = files.flatMap(({ from, to }) => {
      const { id, mode } = storeFile(repo.objects, `${repo.root}/${from}`, ctx.task);
      const entry = { id, kind: kindOfMode(mode) };
      return [
        { path: from, before: entry, after: null },
        { path: to, before: null, after: entry, mode, force },
      ];
    });
    tx.files.add(changes);
    const tracked = files.filter(({ from }) => next.tree.files.has(from));
    next.record(
      tracked.flatMap(({ from, to }) => [
        { path: from, after: null },
        { path: to, after: entryOf(next.tree, from) },
      ]),
    );
    return moves;
  });
  for (const { from, to } of dry_run ? [] : moved) moveLeftovers(`${repo.root}/${from}`, `${repo.root}/${to}`);
  return { moved, dry_run };
}

function movesOf(ctx: OperationContext, { sources, destination, force }: MoveOptions): Move[] {
  const { root } = ctx.repo;
  const refuse = (message: string, hint: string) => refusal("path-blocked", message, `Nothing was moved. ${hint}`);
  const statAt = (path: string) => (liesInPlainFolders(root, path) ? statIfPresent(`${root}/${path}`) : undefined);
  const target = pathFromRoot(ctx, destination);
  const isRespelling = (from: string, to: string) =>
    from !== to && foldName(from) === foldName(to) && statAt(from)?.ino === statAt(to)?.ino;
  const paths = sources.map((typed) => pathFromRoot(ctx, typed));
  const intoFolder = statAt(target)?.isDirectory() === true && !paths.some((from) => isRespelling(from, target));
  if (
    !intoFolder &&
    (paths.length > 1 || (destination.endsWith("/") && !paths.every((from) => statAt(from)?.isDirectory())))
  ) {
    throw refuse(`${destination} is not a folder.`, "Create it first.");
  }
  const moves = paths.map((from) => ({ from, to: checkPath(intoFolder ? childOf(target, nameOf(from)) : target) }));
  for (const move of moves) {
    const { from, to } = move;
    const clashes = (other: Move) => other !== move && (other.to === to || isWithin(from, other.from));
    if (isWithin(to, from)) throw refuse(`${from || "."} cannot move into itself.`, "Name another place.");
    if (moves.some(clashes))
      throw refuse(`${from} is named twice, or shares its new name with another file.`, "Move them one at a time.");
    if (!liesInPlainFolders(root, to)) throw refuse(`${to} lies behind a symlink or a file.`, "Name the real folder.");
    const isReplaceable = force && !statAt(to)?.isDirectory() && !statAt(from)?.isDirectory();
    if (statAt(to) !== undefined && !isReplaceable && !isRespelling(from, to))
      throw refuse(`${to} already exists.`, "--force replaces a file.");
  }
  return moves;
}

/** Ignored files go with their folder. They are renamed and never stored, so `undo` leaves them in the new place. */
function moveLeftovers(from: string, to: string): void {
  const [source, target] = [statIfPresent(from), statIfPresent(to)];
  if (!source?.isDirectory() || !target?.isDirectory() || source.ino === target.ino) return;
  for (const { name } of listIfPresent(from)) {
    if (statIfPresent(`${to}/${name}`) === undefined) renameSync(`${from}/${name}`, `${to}/${name}`);
    else moveLeftovers(`${from}/${name}`, `${to}/${name}`);
  }
  pruneEmptyFolders(from, dirname(from));
}
