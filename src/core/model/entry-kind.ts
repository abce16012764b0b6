/** What sort of thing a tree entry is, apart from its content. */
export type EntryKind = "file" | "executable";

/** The kind of each path in a tree. Plain files are left out, because nearly all entries are plain files. */
export type Kinds = ReadonlyMap<string, EntryKind>;

export const kindAt = (kinds: Kinds | null, path: string): EntryKind => kinds?.get(path) ?? "file";

export function setKind(kinds: Map<string, EntryKind>, path: string, kind: EntryKind): void {
  if (kind === "file") kinds.delete(path);
  else kinds.set(path, kind);
}

/** Keeps only the paths that are in `files`. */
export function kindsWithin(kinds: Kinds | null, files: { has(path: string): boolean }): Kinds {
  return new Map([...(kinds ?? [])].filter(([path]) => files.has(path)));
}

/** As in git, only the owner's permission counts. */
export const kindOfMode = (mode: number): EntryKind => (mode & 0o100 ? "executable" : "file");

/** Adjusts a file's permissions to a kind. An executable file may be run by everyone who may read it. */
export function modeForKind(mode: number, kind: EntryKind): number {
  if (kindOfMode(mode) === kind) return mode;
  return kind === "executable" ? mode | 0o100 | ((mode & 0o044) >> 2) : mode & ~0o111;
}

// Stored records and results give a kind as an `executable` flag, or as a list of the executable paths.
// Null stands for an unknown kind in both forms.

export const kindOfFlag = (executable: boolean | null): EntryKind | null =>
  executable === null ? null : executable ? "executable" : "file";

export const flagOfKind = (kind: EntryKind | null) => (kind === null ? null : kind === "executable");

export const kindsOfExecutables = (paths: readonly string[]): Kinds =>
  new Map(paths.map((path) => [path, "executable"]));

export function executablePaths(kinds: Kinds | null): string[] {
  return [...(kinds ?? [])].flatMap(([path, kind]) => (kind === "executable" ? path : []));
}
