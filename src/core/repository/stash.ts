import * as z from "zod";
import { formatJson, parseJson } from "../disk/documents.ts";
import { damaged } from "../errors.ts";
import { kindsOfExecutables } from "../model/entry-kind.ts";
import { firstParents, isAncestor } from "../model/graph.ts";
import { hashOf, idSchema } from "../model/ids.ts";
import { manifestSchema } from "../model/snapshot.ts";
import type { Tree } from "../model/tree.ts";
import { readReflog } from "./reflog.ts";
import { branchNameProblem, readBranch } from "./refs.ts";
import type { Records, Repository } from "./repository.ts";
import { STASH_RECORD } from "./repository.ts";
import { stagePairsSchema } from "./stage.ts";

/** Python's entry. The manifest is parsed only for the entry that is used. */
const stashEntrySchema = z.looseObject({
  snapshot_id: idSchema,
  manifest: z.unknown(),
  branch: z.string(),
  stashed_at: z.string(),
});

export type StashEntry = z.output<typeof stashEntrySchema>;

/**
 * The details that Python's entry has no fields for. They are in a separate file, because Python drops unknown fields
 * from an entry.
 */
export const sidecarSchema = z.object({
  version: z.literal(1),
  base_commit: idSchema,
  message: z.string(),
  executable: z.array(z.string()),
  stage: stagePairsSchema,
});

export type Sidecar = z.output<typeof sidecarSchema>;

/** Newest first. */
export function readStash(records: Records): StashEntry[] {
  return parseStash(records.readRecord(STASH_RECORD) || "[]");
}

export function parseStash(text: string): StashEntry[] {
  return parseJson(text, z.array(stashEntrySchema), `.muse/${STASH_RECORD}`);
}

export function formatStash(entries: readonly StashEntry[]): string {
  return `${JSON.stringify(entries)}\n`;
}

export function sidecarRecord({ snapshot_id, stashed_at }: StashEntry): string {
  return `stashes/${hashOf(`${snapshot_id} ${stashed_at}`)}.json`;
}

export const formatSidecar = (sidecar: Sidecar) => formatJson(sidecar);

/** Null for an entry that Python made. */
export function readSidecar(records: Records, entry: StashEntry): Sidecar | null {
  const text = records.readRecord(sidecarRecord(entry));
  return text === null ? null : parseJson(text, sidecarSchema, `.muse/${sidecarRecord(entry)}`);
}

export function stashedTree(entry: StashEntry, sidecar: Sidecar | null): Tree {
  const files = manifestSchema.safeParse(entry.manifest).data;
  if (files === undefined) throw damaged(`.muse/${STASH_RECORD}`, "an entry has no valid manifest");
  return { files, kinds: sidecar && kindsOfExecutables(sidecar.executable) };
}

/**
 * The commit that a stash entry was made on. For an entry that Python made, it is worked out from the reflog, and is
 * null if that fails.
 */
export function stashBase(repo: Repository, entry: StashEntry, sidecar: Sidecar | null): string | null {
  if (sidecar !== null) return sidecar.base_commit;
  const time = Date.parse(entry.stashed_at);
  const moves = branchNameProblem(entry.branch) === null ? readReflog(repo, entry.branch) : [];
  const existed = (id: string | null) => id !== null && repo.commits.has(id) && repo.commits.node(id).time <= time + 1;
  // The reflog counts whole seconds; the commit's own time settles the order within one.
  const at = moves.findIndex(({ seconds, newId }) => seconds * 1000 <= time && existed(newId));
  const logged = moves[at]?.newId;
  if (!logged) return null;
  // Python logs no revert or cherry-pick, so the branch may have gone further before the stash.
  const next = moves[at - 1];
  const later =
    next === undefined
      ? readBranch(repo, entry.branch)
      : next.operation.startsWith("checkout")
        ? next.newId
        : next.oldId;
  for (const { id } of firstParents(repo.commits, later !== null && repo.commits.has(later) ? later : null)) {
    if (existed(id)) return isAncestor(repo.commits, logged, id) ? id : logged;
  }
  return logged;
}
