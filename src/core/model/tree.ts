import * as z from "zod";
import { byPath } from "../disk/paths.ts";
import type { EntryKind, Kinds } from "./entry-kind.ts";
import { flagOfKind, kindAt, kindOfFlag, setKind } from "./entry-kind.ts";
import { idSchema } from "./ids.ts";
import { type Manifest, type ManifestEdit, PagedManifest } from "./manifest.ts";

/** A version of the whole working tree. */
export interface Tree {
  readonly files: Manifest;
  /** Null if the kinds are unknown, as in Python's commits. A file's mode then never counts as changed, and is never reset. */
  readonly kinds: Kinds | null;
}

/** A version of one file. Where an entry may be null, null means that there is no file. */
export interface Entry {
  readonly id: string;
  /** Null if unknown. */
  readonly kind: EntryKind | null;
}

/** Reads an entry from a stored record. */
export const entrySchema = z
  .object({ id: idSchema, executable: z.boolean().nullable() })
  .transform(({ id, executable }): Entry => ({ id, kind: kindOfFlag(executable) }));

/** The inverse of `entrySchema`. */
export function storedEntry(entry: Entry | null): z.input<typeof entrySchema> | null {
  return entry && { id: entry.id, executable: flagOfKind(entry.kind) };
}

export const editSchema = z.object({ path: z.string(), after: entrySchema.nullable() });

export interface Edit {
  readonly path: string;
  readonly after: Entry | null;
}

export interface Change extends Edit {
  readonly before: Entry | null;
}

export const EMPTY_TREE: Tree = { files: new Map(), kinds: new Map() };

export function entryOf(tree: Tree, path: string): Entry | null {
  const id = tree.files.get(path);
  return id === undefined ? null : { id, kind: tree.kinds && kindAt(tree.kinds, path) };
}

/** An unknown kind matches every kind. */
export function sameEntry(a: Entry | null, b: Entry | null): boolean {
  if (a === null || b === null) return a === b;
  return a.id === b.id && (a.kind === null || b.kind === null || a.kind === b.kind);
}

export function changedPaths(before: Manifest, after: Manifest): string[] {
  return PagedManifest.from(before).differences(PagedManifest.from(after));
}

/** The edits that turn one manifest into another. */
export function editsBetween(before: Manifest, after: Manifest): ManifestEdit[] {
  return changedPaths(before, after).map((path) => [path, after.get(path) ?? null]);
}

/** Sorted by path. */
export function diffTrees(before: Tree, after: Tree): Change[] {
  const notPlainFiles = [...(before.kinds?.keys() ?? []), ...(after.kinds?.keys() ?? [])];
  const paths = [...changedPaths(before.files, after.files), ...notPlainFiles];
  return changesAt(new Set(paths), before, after);
}

export function changesAt(paths: Iterable<string>, before: Tree, after: Tree): Change[] {
  return [...paths]
    .map((path) => ({ path, before: entryOf(before, path), after: entryOf(after, path) }))
    .filter((change) => !sameEntry(change.before, change.after))
    .sort(byPath);
}

/** If the tree's kinds are unknown they stay unknown, because `Kinds` cannot mark only some paths as known. */
export function editTree(tree: Tree, edits: readonly Edit[]): Tree {
  if (edits.length === 0) return tree;
  const files = PagedManifest.from(tree.files).edited(edits.map(({ path, after }) => [path, after?.id ?? null]));
  if (tree.kinds === null) return { files, kinds: null };
  const kinds = new Map(tree.kinds);
  for (const { path, after } of edits) {
    if (after === null) kinds.delete(path);
    else if (after.kind !== null) setKind(kinds, path, after.kind);
  }
  return { files, kinds };
}

export function pathsByStatus(changes: readonly Change[]): { added: string[]; removed: string[]; modified: string[] } {
  const where = (test: (change: Change) => boolean) => changes.filter(test).map(({ path }) => path);
  return {
    added: where(({ before }) => before === null),
    removed: where(({ after }) => after === null),
    modified: where(({ before, after }) => before !== null && after !== null),
  };
}
