// Suggests the compact format, once, when it would save enough. Measuring that would mean reading the whole store, so each
// commit adds a cautious estimate for what it wrote to a running total.
import { join } from "node:path";
import * as z from "zod";
import { sum } from "../../common/sum.ts";
import { parseJson } from "../disk/documents.ts";
import { readTextIfPresent } from "../disk/files.ts";
import { factsOf, unlessDamaged } from "../errors.ts";
import { firstParents } from "../model/graph.ts";
import { type Change, diffTrees } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import { readRange } from "../store/file-content.ts";
import { shareSaved } from "../store/open.ts";
import type { Task } from "../task.ts";

const WORTH_SAYING_BYTES = 100e6;
/** A commit that would save less is not counted, so that small repositories pay nothing for this. */
const WORTH_COUNTING_BYTES = 64 << 10;
const MANIFEST_BYTES_PER_FILE = 80;
const LIMITS = { changes: 1000, sampledFiles: 4, sampleBytes: 4 << 20, earlierCommits: 20 };

const totalSchema = z.object({ version: z.literal(1), saving: z.number() });

/** Call it after a commit has been made. It never fails for the disk's sake. */
export function suggestCompact(repo: Repository, task: Task, commitId: string, changes: readonly Change[]): void {
  if (repo.format === "compact") return;
  try {
    const file = join(repo.sharedDir, "compact-hint.json");
    const text = readTextIfPresent(file);
    const before = text === null ? null : unlessDamaged(() => parseJson(text, totalSchema, file).saving);
    if (before !== null && before >= WORTH_SAYING_BYTES) return;
    const isFirst = repo.commits.node(commitId).parents.length === 0;
    const manifestBytes = isFirst ? 0 : repo.treeOf(commitId).files.size * MANIFEST_BYTES_PER_FILE;
    const added = manifestBytes + savingOn(repo, changes);
    if (added < WORTH_COUNTING_BYTES) return;
    const saving = Math.round(added + (before ?? savingSoFar(repo, commitId, manifestBytes)));
    repo.disk.write(file, JSON.stringify({ version: 1, saving }));
    if (saving < WORTH_SAYING_BYTES) return;
    task.warn(
      `\`muse compact\` would make this history about ${Math.round(saving / 1e7) * 10} MB smaller, or more. Python Muse cannot open a compact repository. This is said only once.`,
    );
  } catch (error) {
    if (factsOf(error).code === "internal") throw error;
  }
}

/** For a repository that has no total yet. */
function savingSoFar(repo: Repository, commitId: string, manifestBytes: number): number {
  let saving = Math.max(0, repo.snapshots.ids().length - 2) * manifestBytes;
  let looked = 0;
  for (const { id, parents } of firstParents(repo.commits, repo.commits.node(commitId).parents[0] ?? null)) {
    if (saving >= WORTH_SAYING_BYTES || ++looked > LIMITS.earlierCommits) break;
    saving += savingOn(repo, diffTrees(repo.treeOf(parents[0] ?? null), repo.treeOf(id)));
  }
  return saving;
}

/** Samples the start of the largest files, and takes the other sizeable ones to be like them. */
function savingOn({ objects }: Repository, changes: readonly Change[]): number {
  const files = changes
    .slice(0, LIMITS.changes)
    .flatMap(({ before, after }) =>
      after === null || after.id === before?.id ? [] : { before, after, size: objects.size(after.id) },
    )
    .filter(({ size }) => size >= 4 * WORTH_COUNTING_BYTES)
    .sort((a, b) => b.size - a.size);
  const startOf = (id: string | undefined) =>
    (id === undefined ? null : readRange(objects, id, 0, Math.min(objects.size(id), LIMITS.sampleBytes))) ??
    Buffer.alloc(0);
  const sampled = files.slice(0, LIMITS.sampledFiles);
  const saving = sum(
    sampled.map(({ before, after, size }) => size * shareSaved(startOf(after.id), startOf(before?.id))),
  );
  const bytesOf = (some: typeof files) => sum(some.map(({ size }) => size));
  return saving === 0 ? 0 : (saving * bytesOf(files)) / bytesOf(sampled);
}
