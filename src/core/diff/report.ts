import type { OperationContext } from "../context/operation-context.ts";
import { flagOfKind } from "../model/entry-kind.ts";
import { type Change, pathsByStatus, sameEntry } from "../model/tree.ts";
import type { Blobs } from "../store/blobs.ts";
import type { HunkOptions } from "../text/hunks.ts";
import type { DescribeOptions } from "./describe.ts";
import { type Described, describeChanges, overallBump, statusOf, summaryOf } from "./describe.ts";

export interface ReportOptions {
  /** Counts only, without the lines and edits themselves. */
  readonly stat?: boolean;
  readonly context_lines?: number;
  readonly ignore_space?: HunkOptions["ignoredSpace"];
}

/** A set of changes as `diff`, `show`, `log` and `stash show` give it. */
export async function reportChanges(
  ctx: OperationContext,
  blobs: Blobs,
  changes: readonly Change[],
  options: ReportOptions,
) {
  return reportDescribed(changes, await describeChanges(ctx, blobs, changes, describing(options)), options);
}

export function describing({ context_lines, ignore_space }: ReportOptions): DescribeOptions {
  return { text: true, context: context_lines, ignoredSpace: ignore_space };
}

/** Whether white space that is being ignored is all that changed. */
function differsOnlyInSpace({ before, after, oldPath, hunks, notice }: Described): boolean {
  const isEdit =
    before !== null && after !== null && oldPath === null && sameEntry(before, { ...after, id: before.id });
  return isEdit && hunks?.length === 0 && notice === null;
}

export function reportDescribed(all: readonly Change[], described: readonly Described[], options: ReportOptions) {
  const hidden = new Set(options.ignore_space ? described.filter(differsOnlyInSpace).map(({ path }) => path) : []);
  const changes = all.filter(({ path }) => !hidden.has(path));
  const files = described.filter(({ path }) => !hidden.has(path));
  const { bump, breaking } = overallBump(files);
  return {
    ...pathsByStatus(changes),
    total_changes: changes.length,
    summary: summaryOf(files),
    sem_ver_bump: bump,
    breaking_changes: breaking,
    files: files.map((file) => reportFile(file, options.stat === true)),
  };
}

function reportFile(file: Described, stat: boolean) {
  const { before, after, meaning, hunks } = file;
  const lines = hunks?.flatMap((hunk) => hunk.lines) ?? [];
  const unlessStat = <T>(items: readonly T[] | null | undefined) => (stat ? [] : [...(items ?? [])]);
  return {
    path: file.path,
    old_path: file.oldPath,
    status: statusOf(file),
    old_id: before?.id ?? null,
    new_id: after?.id ?? null,
    old_executable: flagOfKind(before?.kind ?? null),
    new_executable: flagOfKind(after?.kind ?? null),
    old_symlink: file.links[0],
    new_symlink: file.links[1],
    old_encoding: file.encodings[0],
    new_encoding: file.encodings[1],
    sem_ver_bump: file.bump,
    binary: hunks === null,
    insertions: lines.filter((line) => line.startsWith("+")).length,
    deletions: lines.filter((line) => line.startsWith("-")).length,
    hunks: unlessStat(hunks),
    notice: file.notice,
    meaning: meaning && {
      domain: meaning.domain,
      summary: meaning.delta.summary,
      lines: unlessStat(meaning.delta.lines),
      detail: unlessStat(meaning.delta.detail ?? meaning.delta.lines),
      edits: unlessStat(meaning.delta.edits),
      outline: unlessStat(meaning.delta.outline),
    },
  };
}
