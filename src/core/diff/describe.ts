import type { OperationContext } from "../context/operation-context.ts";
import { sortedPaths } from "../disk/paths.ts";
import type { Change, Entry } from "../model/tree.ts";
import type { Bump, ChangedFile, Delta, DomainPlugin } from "../plugin-api/contract.ts";
import { parseBlob } from "../plugin-api/domains.ts";
import type { ParseBudget } from "../plugin-api/parse-budget.ts";
import type { Blobs } from "../store/blobs.ts";
import { isLink } from "../store/blobs.ts";
import type { HunkOptions } from "../text/hunks.ts";
import type { ComparedLines } from "./compare-lines.ts";
import { compareLines, NOT_COMPARED } from "./compare-lines.ts";
import { findRenames } from "./renames.ts";

/** A change to one file, with what is known of its meaning. */
export interface Described extends Change, ComparedLines {
  /** Where `before` was, for a renamed file. */
  readonly oldPath: string | null;
  readonly meaning: { readonly domain: string; readonly delta: Delta<unknown> } | null;
  /** The plugin's verdict if there is one. Otherwise it depends on whether the file was added, removed or changed. */
  readonly bump: Bump;
}

export interface DescribeOptions extends HunkOptions {
  /** Whether to compare lines too. */
  readonly text: boolean;
  /** A file that does not fit in this is described as if no plugin claimed it. */
  readonly budget?: ParseBudget;
}

/** A change in which `before` may come from another path. */
export type FollowedChange = Change & Pick<Described, "oldPath">;

/** Joins the two halves of each rename. */
export function followRenames(blobs: Blobs, changes: readonly Change[]): FollowedChange[] {
  const { renames } = findRenames(blobs, changes);
  const sources = new Map(
    changes.flatMap((change) => (renames.has(change.path) ? [[renames.get(change.path), change]] : [])),
  );
  return changes
    .filter(({ path }) => !renames.has(path))
    .map((change) => {
      const source = sources.get(change.path);
      return { ...change, before: source?.before ?? change.before, oldPath: source?.path ?? null };
    });
}

type Describer = Pick<OperationContext, "domains" | "task">;

export function describeChanges(ctx: Describer, blobs: Blobs, changes: readonly Change[], options: DescribeOptions) {
  return describeFollowed(ctx, blobs, followRenames(blobs, changes), options);
}

export async function describeFollowed(
  ctx: Describer,
  blobs: Blobs,
  files: readonly FollowedChange[],
  options: DescribeOptions,
): Promise<Described[]> {
  const deltas = new Map<string, { domain: string; delta: Delta<unknown> }>();
  const notices = new Map<string, string>();
  const together = new Map<string, { plugin: DomainPlugin; read: ChangedFile<unknown, unknown>[] }>();
  const claimed = new Set<string>();
  for (const [done, file] of files.entries()) {
    ctx.task.progress("Comparing files", done, files.length);
    const { path, oldPath, before, after } = file;
    const plugin = before?.id === after?.id && oldPath === null ? null : await ctx.domains.pluginFor(path);
    if (plugin === null || isLink(blobs, before) || isLink(blobs, after)) continue;
    claimed.add(path);
    const ids = [before, after].flatMap((entry) => entry?.id ?? []);
    if (options.budget !== undefined && !(await options.budget.allows(plugin, blobs, ids))) continue;
    const read = await readChange(plugin, blobs, file);
    if (typeof read === "string") notices.set(path, `not read as ${plugin.name}: ${read}`);
    if (typeof read === "string" || read === null) continue;
    deltas.set(path, { domain: plugin.name, delta: read.delta });
    if (plugin.relate === undefined) continue;
    const group = together.get(plugin.name) ?? { plugin, read: [] };
    together.set(plugin.name, group);
    group.read.push(read);
  }
  for (const { plugin, read } of together.values()) {
    const revised = read.length > 1 ? await plugin.relate?.(read) : undefined;
    for (const [at, { path, delta }] of read.entries())
      deltas.set(path, { domain: plugin.name, delta: revised?.[at] ?? delta });
  }
  return files.map((file, done) => {
    ctx.task.progress("Comparing lines", done, files.length);
    const meaning = deltas.get(file.path) ?? null;
    const lines = options.text ? compareLines(blobs, file, options) : NOT_COMPARED;
    const whole = file.before === null ? "minor" : file.after === null ? "major" : "patch";
    const bump = meaning?.delta.bump ?? (claimed.has(file.path) ? whole : (ctx.domains.unclaimedBump ?? whole));
    return {
      ...file,
      meaning,
      bump,
      ...lines,
      notice: notices.get(file.path) ?? lines.notice,
    };
  });
}

/**
 * Has the plugin diff a file. Returns null if the plugin does not describe such changes, or the reason if it cannot
 * read the file.
 */
async function readChange(
  plugin: DomainPlugin,
  blobs: Blobs,
  { path, oldPath, before, after }: FollowedChange,
): Promise<ChangedFile<unknown, unknown> | string | null> {
  if (plugin.empty === undefined && !(before && after)) return null;
  // Only a plugin that relates files to each other can find a meaning in a mere change of path.
  if (plugin.relate === undefined && before?.id === after?.id) return null;
  const parse = async (entry: Entry | null, at: string) =>
    entry === null ? { state: await plugin.empty?.(at) } : parseBlob(plugin, blobs, entry.id, at);
  const newer = await parse(after, path);
  if ("unreadable" in newer) return newer.unreadable;
  const older = await parse(before, oldPath ?? path);
  if ("unreadable" in older) return older.unreadable;
  const delta = await plugin.diff(older.state, newer.state);
  return delta.unreadable ?? { path, before: older.state, after: newer.state, delta };
}

const BUMPS: readonly Bump[] = ["none", "patch", "minor", "major"];

export function highestBump(bumps: readonly Bump[]): Bump {
  return BUMPS.findLast((bump) => bumps.includes(bump)) ?? "none";
}

export function overallBump(files: readonly Described[]): { bump: Bump; breaking: string[] } {
  const breaking = files
    .filter((file) => file.bump === "major")
    .flatMap((file) => file.meaning?.delta.breaking ?? file.path);
  return { bump: highestBump(files.map(({ bump }) => bump)), breaking: sortedPaths(new Set(breaking)) };
}

export function statusOf({ before, after, oldPath }: FollowedChange): "added" | "removed" | "modified" | "renamed" {
  if (before === null) return "added";
  if (after === null) return "removed";
  return oldPath === null ? "modified" : "renamed";
}

/** Such as "1 file added, 2 files modified". */
export function summaryOf(files: readonly FollowedChange[]): string {
  const parts = (["added", "removed", "modified", "renamed"] as const).flatMap((status) => {
    const count = files.filter((file) => statusOf(file) === status).length;
    return count === 0 ? [] : `${count} ${count === 1 ? "file" : "files"} ${status}`;
  });
  return parts.join(", ") || "no changes";
}
