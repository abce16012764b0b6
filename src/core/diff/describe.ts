import { sortedPaths } from "../disk/paths.ts";
import type { Bump, Delta } from "../plugin/contract.ts";
import { MAX_PARSED_BYTES, parseBlob } from "../plugin/domains.ts";
import type { Blobs } from "../storage/objects.ts";
import type { Change, Entry } from "../storage/tree.ts";
import { type Hunk, unifiedHunks } from "../text/hunks.ts";
import { decodeText } from "../text/text.ts";
import type { Workspace } from "../workspace.ts";
import { findRenames } from "./renames.ts";

/** A change to one file, with what is known of its meaning. */
export interface Described extends Change {
  /** Where `before` was, for a renamed file. */
  readonly oldPath: string | null;
  readonly meaning: { readonly domain: string; readonly delta: Delta<unknown> } | null;
  /** Null for binary content, or where lines were not asked for. */
  readonly hunks: readonly Hunk[] | null;
  /** Something that the reader should know, such as why a plugin could not read the file. */
  readonly notice: string | null;
}

export interface DescribeOptions {
  /** Whether to compare lines too. */
  readonly text: boolean;
  readonly context?: number;
}

export async function describeChanges(
  ws: Pick<Workspace, "domains" | "task">,
  blobs: Blobs,
  changes: readonly Change[],
  options: DescribeOptions,
): Promise<Described[]> {
  const renames = findRenames(blobs, changes);
  const sources = new Map(
    changes.flatMap((change) => (renames.has(change.path) ? [[renames.get(change.path), change]] : [])),
  );
  const described: Described[] = [];
  for (const change of changes) {
    if (renames.has(change.path)) continue;
    ws.task.progress("Comparing files", described.length, changes.length - renames.size);
    const source = sources.get(change.path);
    const file = { ...change, before: source?.before ?? change.before, oldPath: source?.path ?? null };
    const { meaning, notice } = await meaningOf(ws, blobs, file);
    const lines = options.text ? compareLines(blobs, file, options.context) : null;
    described.push({ ...file, meaning, hunks: lines?.hunks ?? null, notice: notice ?? lines?.notice ?? null });
  }
  return described;
}

async function meaningOf(
  { domains }: Pick<Workspace, "domains">,
  blobs: Blobs,
  { path, oldPath, before, after }: Change & Pick<Described, "oldPath">,
): Promise<Pick<Described, "meaning" | "notice">> {
  const plugin = before?.id === after?.id ? null : await domains.pluginFor(path);
  if (plugin === null || (plugin.empty === undefined && !(before && after))) return { meaning: null, notice: null };
  const parse = async (entry: Entry | null, at: string) =>
    entry === null ? { state: await plugin.empty?.(at) } : parseBlob(plugin, blobs, entry.id, at);
  const unreadable = (cause: string) => ({ meaning: null, notice: `not read as ${plugin.name}: ${cause}` });
  const newer = await parse(after, path);
  if ("unreadable" in newer) return unreadable(newer.unreadable);
  const older = await parse(before, oldPath ?? path);
  if ("unreadable" in older) return unreadable(older.unreadable);
  return { meaning: { domain: plugin.name, delta: await plugin.diff(older.state, newer.state) }, notice: null };
}

function compareLines(blobs: Blobs, { before, after }: Change, context?: number) {
  if (before?.id === after?.id) return { hunks: [] };
  if ([before, after].some((entry) => entry !== null && blobs.size(entry.id) > MAX_PARSED_BYTES)) {
    return { hunks: null, notice: "larger than the limit of 32 MiB for comparing lines" };
  }
  const [older, newer] = [before, after].map((entry) => decodeText(entry ? blobs.read(entry.id) : Buffer.alloc(0)));
  if (!older || !newer) return null;
  const recoded = before !== null && after !== null && older.encoding !== newer.encoding;
  const name = (encoding: string) => (encoding === "bytes" ? "no byte-order mark" : encoding);
  const notice = recoded ? `encoding changed from ${name(older.encoding)} to ${name(newer.encoding)}` : null;
  return { hunks: unifiedHunks(older.lines, newer.lines, context), notice };
}

const BUMPS: readonly Bump[] = ["none", "patch", "minor", "major"];

export function highestBump(bumps: readonly Bump[]): Bump {
  return BUMPS.findLast((bump) => bumps.includes(bump)) ?? "none";
}

/** The plugin's judgement where there is one, and otherwise that of the file as a whole. */
export function bumpOf({ meaning, before, after }: Described): Bump {
  return meaning?.delta.bump ?? (before === null ? "minor" : after === null ? "major" : "patch");
}

export function overallBump(files: readonly Described[]): { bump: Bump; breaking: string[] } {
  const breaking = files
    .filter((file) => bumpOf(file) === "major")
    .flatMap((file) => file.meaning?.delta.breaking ?? file.path);
  return { bump: highestBump(files.map(bumpOf)), breaking: sortedPaths(new Set(breaking)) };
}

export function statusOf({ before, after, oldPath }: Described): "added" | "removed" | "modified" | "renamed" {
  return before === null ? "added" : after === null ? "removed" : oldPath === null ? "modified" : "renamed";
}

/** Such as "1 file added, 2 files modified". */
export function summaryOf(files: readonly Described[]): string {
  const parts = (["added", "removed", "modified", "renamed"] as const).flatMap((status) => {
    const count = files.filter((file) => statusOf(file) === status).length;
    return count === 0 ? [] : `${count} ${count === 1 ? "file" : "files"} ${status}`;
  });
  return parts.join(", ") || "no changes";
}
