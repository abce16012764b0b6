// Which files, in which commits, a command that looks across history is about.

import { pathspec } from "../../../core/context/pathspec.ts";
import { comparePaths } from "../../../core/disk/paths.ts";
import { refusal } from "../../../core/errors.ts";
import type { CommitNode } from "../../../core/model/commit.ts";
import { firstParents } from "../../../core/model/graph.ts";
import { changedPaths, type Tree } from "../../../core/model/tree.ts";
import type { Repository } from "../../../core/repository/repository.ts";
import type { Selection } from "../analysis/selection.ts";
import type { Reader } from "../analysis/source.ts";
import { isMusicPath } from "../load.ts";

export interface Scope extends Selection {
  /** A file, folder or glob. If it matches no file, it is taken as the name of a track inside the files. */
  readonly track?: string;
}

export interface Version {
  readonly commitId: string;
  readonly path: string;
  readonly id: string;
}

export const DEFAULT_DEPTH = 50;

/** `trees` are searched, in order, only until a file fits `track`. */
export function scopeIn(ctx: Reader, scope: Scope, trees: Iterable<Tree>) {
  const { track, part, channel, section } = scope;
  const fits = pathspec(ctx, track === undefined ? [] : [track]);
  const selects = (path: string) => isMusicPath(path) && fits(path);
  const hasFile = () => {
    for (const { files } of trees) for (const path of files.keys()) if (selects(path)) return true;
    return false;
  };
  const isPath = track === undefined || part !== undefined || hasFile();
  return {
    selects: isPath ? selects : isMusicPath,
    selection: { part: isPath ? part : track, channel, section },
    /** Refuses when no notes were found. A misspelt name would otherwise look like music with nothing to report. */
    requireNotes(found: boolean): void {
      const given = Object.entries({ track, part, channel, section }).filter(([, value]) => value !== undefined);
      if (found || given.length === 0) return;
      const asked = given.map(([name, value]) => `${name} "${value}"`).join(" and ");
      throw refusal(
        "no-notes",
        `No committed notes fit ${asked}.`,
        "`muse midi instrumentation FILE` lists a file's parts.",
      );
    },
  };
}

export function* treesOf(repo: Repository, commits: readonly CommitNode[]): Generator<Tree> {
  for (const { id } of commits) yield repo.treeOf(id);
}

/** Paths and their ids, by path. */
export function musicIn({ files }: Tree, selects: (path: string) => boolean): [string, string][] {
  return [...files].filter(([path]) => selects(path)).sort(([a], [b]) => comparePaths(a, b));
}

/** Newest first, along first parents. */
export function recentCommits(repo: Repository, tip: string, depth: number): CommitNode[] {
  const commits = [];
  for (const node of firstParents(repo.commits, tip)) if (commits.push(node) >= depth) break;
  return commits;
}

/**
 * The file versions that each commit introduced. With `whole`, the oldest commit counts as introducing all of its
 * files.
 */
export function versionsIn(
  ctx: Reader,
  commits: readonly CommitNode[],
  selects: (path: string) => boolean,
  whole: boolean,
) {
  return commits.flatMap(({ id: commitId, parents: [parent = null] }, at): Version[] => {
    ctx.task.progress("Reading history", at, commits.length);
    const { files } = ctx.repo.treeOf(commitId);
    const before = ctx.repo.treeOf(whole && at === commits.length - 1 ? null : parent).files;
    return changedPaths(before, files)
      .filter(selects)
      .sort(comparePaths)
      .flatMap((path) => {
        const id = files.get(path);
        return id === undefined ? [] : { commitId, path, id };
      });
  });
}

/** How results name a commit. */
export function creditFor(repo: Repository, commitId: string) {
  const { author, agent_id, message } = repo.commits.read(commitId);
  return { commit_id: commitId, author, agent_id, message: message.trim().split(/\r?\n/, 1).join("") };
}
