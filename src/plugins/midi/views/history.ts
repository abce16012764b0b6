import { BoundedCache } from "../../../common/bounded-cache.ts";
import { findRenames } from "../../../core/diff/renames.ts";
import { diffTrees } from "../../../core/model/tree.ts";
import type { Repository } from "../../../core/repository/repository.ts";
import { storedMidiIfReadable } from "../load.ts";
import type { MidiFile } from "../model/file.ts";

/** In bytes of MIDI. */
const CACHE_SIZE = 4 << 20;

/** A file as one commit has it. */
export interface FileVersion {
  readonly path: string;
  readonly id: string;
}

/** Reads the versions of files for a walk through history, in which most are wanted twice. */
export class MidiHistory {
  readonly #files = new BoundedCache<MidiFile | null>(CACHE_SIZE);

  constructor(private readonly repo: Repository) {}

  /** Null for a version that is not readable. */
  read({ id, path }: FileVersion): MidiFile | null {
    const known = this.#files.get(id);
    if (known !== undefined) return known;
    return this.#files.set(id, storedMidiIfReadable(this.repo, id, path), this.repo.objects.size(id));
  }
}

/** What a parent has of a commit's file, under the name that it had there. */
export function versionInParent(
  repo: Repository,
  commitId: string,
  parent: string | undefined,
  path: string,
): FileVersion | null {
  if (parent === undefined) return null;
  const before = repo.treeOf(parent);
  const id = before.files.get(path);
  if (id !== undefined) return { path, id };
  const { renames } = findRenames(repo.objects, diffTrees(before, repo.treeOf(commitId)));
  const [old = ""] = [...renames].find(([, now]) => now === path) ?? [];
  const oldId = before.files.get(old);
  return oldId === undefined ? null : { path: old, id: oldId };
}
