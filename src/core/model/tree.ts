import * as z from "zod";
import { byPath } from "../disk/paths.ts";
import { idSchema } from "./ids.ts";
import { type Manifest, PagedManifest } from "./manifest.ts";

/** A version of the whole working tree. */
export interface Tree {
  readonly files: Manifest;
  /** Null where modes are unknown, as in Python's commits: they are then never dirty and never reset. */
  readonly executable: ReadonlySet<string> | null;
}

export const entrySchema = z.object({ id: idSchema, executable: z.boolean().nullable() });

/** A version of one file. Where an entry may be null, null means that there is no file. */
export type Entry = Readonly<z.output<typeof entrySchema>>;

export const editSchema = z.object({ path: z.string(), after: entrySchema.nullable() });

export interface Edit {
  readonly path: string;
  readonly after: Entry | null;
}

export interface Change extends Edit {
  readonly before: Entry | null;
}

export const EMPTY_TREE: Tree = { files: new Map(), executable: new Set() };

export function entryOf(tree: Tree, path: string): Entry | null {
  const id = tree.files.get(path);
  return id === undefined ? null : { id, executable: tree.executable?.has(path) ?? null };
}

/** An unknown mode matches any. */
export function sameEntry(a: Entry | null, b: Entry | null): boolean {
  if (a === null || b === null) return a === b;
  return a.id === b.id && (a.executable === null || b.executable === null || a.executable === b.executable);
}

export function changedPaths(before: Manifest, after: Manifest): string[] {
  return PagedManifest.from(before).differences(PagedManifest.from(after));
}

/** Sorted by path. */
export function diffTrees(before: Tree, after: Tree): Change[] {
  const paths = [...changedPaths(before.files, after.files), ...(before.executable ?? []), ...(after.executable ?? [])];
  return changesAt(new Set(paths), before, after);
}

export function changesAt(paths: Iterable<string>, before: Tree, after: Tree): Change[] {
  return [...paths]
    .map((path) => ({ path, before: entryOf(before, path), after: entryOf(after, path) }))
    .filter((change) => !sameEntry(change.before, change.after))
    .sort(byPath);
}

/** Unknown modes stay unknown: a set cannot say which of its absent paths are known. */
export function editTree(tree: Tree, edits: readonly Edit[]): Tree {
  if (edits.length === 0) return tree;
  const files = PagedManifest.from(tree.files).edited(edits.map(({ path, after }) => [path, after?.id ?? null]));
  const executable = tree.executable === null ? null : new Set(tree.executable);
  for (const { path, after } of edits) {
    if (after?.executable) executable?.add(path);
    else if (after?.executable !== null) executable?.delete(path);
  }
  return { files, executable };
}

export function pathsByKind(changes: readonly Change[]): { added: string[]; removed: string[]; modified: string[] } {
  const where = (test: (change: Change) => boolean) => changes.filter(test).map(({ path }) => path);
  return {
    added: where(({ before }) => before === null),
    removed: where(({ after }) => after === null),
    modified: where(({ before, after }) => before !== null && after !== null),
  };
}
