import type { Stats } from "node:fs";
import { listIfPresent, statIfPresent } from "../disk/files.ts";
import type { FileReading } from "../disk/hash-file.ts";
import { hashFile, holds } from "../disk/hash-file.ts";
import { checkPath, foldersAbove, foldName, isReservedName } from "../disk/paths.ts";
import { listPaths, MuseError, refusal } from "../errors.ts";
import { kindOfMode, modeForKind } from "../model/entry-kind.ts";
import type { Change, Edit, Entry } from "../model/tree.ts";
import { isRepositoryRoot, type Repository } from "../repository/repository.ts";
import { isUntouchedStarter } from "../repository/starters.ts";
import { probeVolume, type Volume } from "../repository/volume.ts";
import { isVersionable } from "../repository/working-paths.ts";
import { storeFile } from "../store/file-content.ts";
import type { Task } from "../task.ts";
import type { FileState, FileStep } from "./plan.ts";

export interface FileChange extends Change {
  /** Overwrites unsaved work at this path, after storing it for `undo`. */
  readonly force?: boolean;
  /** The exact permissions to give the file. Otherwise it keeps those that it has. */
  readonly mode?: number;
}

export function entryOfState(state: FileState): Entry | null {
  return state && { id: state.id, kind: kindOfMode(state.mode) };
}

/** Works out, from the disk itself, which files a command may replace. It writes nothing in the working tree. */
export class FilePlanner {
  readonly #steps = new Map<string, FileStep>();
  /**
   * The fingerprints of the files as they were inspected. A file that still has its fingerprint is not hashed again
   * before it is replaced.
   */
  readonly statFingerprints = new Map<string, number>();
  readonly #volume: Volume;
  /** On a case-insensitive volume, the planned paths by their folded name. */
  readonly #spellings = new Map<string, string>();
  #unsaved: string[] = [];

  constructor(
    private readonly repo: Repository,
    private readonly task: Task,
  ) {
    this.#volume = probeVolume(repo);
  }

  steps(): FileStep[] {
    return [...this.#steps.values()].filter(
      ({ before, after }) => before?.id !== after?.id || before?.mode !== after?.mode,
    );
  }

  /** What was on disk at each path that the plan names. */
  displaced(): Edit[] {
    return [...this.#steps.values()].map(({ path, before }) => ({ path, after: entryOfState(before) }));
  }

  /** What the path will hold, if the plan names it. */
  planned(path: string): Entry | null | undefined {
    const step = this.#steps.get(path);
    return step && entryOfState(step.after);
  }

  /**
   * Plans changes. A file that holds anything other than its `before` version is unsaved work, and makes this throw an
   * error that names every such path.
   */
  add(changes: readonly FileChange[]): void {
    if (changes.length > 0) this.repo.requireWorktree();
    this.#unsaved = [];
    // Removals first, since they make room.
    const ordered = [
      ...changes.filter(({ after }) => after === null),
      ...changes.filter(({ after }) => after !== null),
    ];
    for (const [done, change] of ordered.entries()) {
      this.task.progress("Checking files", done, ordered.length);
      this.#plan(change);
    }
    if (this.#unsaved.length > 0) throw wouldOverwrite([...new Set(this.#unsaved)].sort());
  }

  #plan(change: FileChange): void {
    const path = checkPath(change.path);
    const before = this.#steps.has(path) ? (this.#steps.get(path)?.before ?? null) : this.#inspect(change);
    if (change.after !== null) this.#makeRoom(change);
    const after = change.after && { id: change.after.id, mode: change.mode ?? this.#modeFor(change, before) };
    this.#steps.set(path, { path, before, after });
    if (this.#volume.foldsNames) this.#spellings.set(foldName(path), path);
  }

  #inspect({ path, before, after, force }: FileChange): FileState {
    const stats = this.#stat(path);
    if (stats === undefined || !isVersionable(path, stats)) return null;
    const replaceable = force || (before === null && isUntouchedStarter(this.repo.root, path));
    const isSaved = (found: FileReading) => holds(found, before?.id) || holds(found, after?.id);
    const { id, mode, isLink, statFingerprint, racy } = this.#read(path, isSaved, replaceable);
    if (!racy) this.statFingerprints.set(path, statFingerprint);
    // A file that replaces a link must not inherit permissions that nobody chose.
    return { id, mode: isLink ? this.repo.disk.fileMode : mode };
  }

  #read(path: string, isSaved: (found: FileReading) => boolean, force = false) {
    const file = `${this.repo.root}/${path}`;
    const reading = hashFile(file, this.task);
    if (isSaved(reading) && this.repo.objects.has(reading.id)) return reading;
    if (!isSaved(reading) && !force) {
      this.#unsaved.push(path);
      return reading;
    }
    return storeFile(this.repo.objects, file, this.task);
  }

  /** What is at a path once the planned removals are done. Never looks through a link or into another repository. */
  #stat(path: string): Stats | undefined {
    const spelling = this.#spellings.get(foldName(path)) ?? path;
    if (spelling !== path && this.#steps.get(spelling)?.after === null) return undefined;
    const reachable = foldersAbove(path).every((folder) => this.#isPlainFolder(folder));
    return reachable ? statIfPresent(`${this.repo.root}/${path}`) : undefined;
  }

  #isPlainFolder(folder: string): boolean {
    const absolute = `${this.repo.root}/${folder}`;
    return statIfPresent(absolute)?.isDirectory() === true && !isRepositoryRoot(absolute);
  }

  #makeRoom({ path, force }: FileChange): void {
    const twin = this.#spellings.get(foldName(path)) ?? path;
    if (twin !== path && this.#steps.get(twin)?.after) throw nameCollision(twin, path);
    for (const folder of foldersAbove(path)) {
      if (this.#steps.get(folder)?.after) throw fileAndFolder(folder);
      const stats = statIfPresent(`${this.repo.root}/${folder}`);
      if (stats === undefined) return;
      if (stats.isDirectory() && !isRepositoryRoot(`${this.repo.root}/${folder}`)) continue;
      if (!isVersionable(folder, stats)) throw inTheWay(folder, path);
      this.#displace(folder, force);
      return;
    }
    const stats = this.#stat(path);
    if (stats?.isDirectory()) this.#clearFolder(path, path, force);
    else if (stats !== undefined && !isVersionable(path, stats)) throw inTheWay(path, path);
  }

  #clearFolder(folder: string, target: string, force?: boolean): void {
    for (const entry of listIfPresent(`${this.repo.root}/${folder}`)) {
      const path = `${folder}/${entry.name}`;
      if (isReservedName(entry.name) || !(isVersionable(path, entry) || entry.isDirectory()))
        throw inTheWay(path, target);
      if (entry.isDirectory()) this.#clearFolder(path, target, force);
      else this.#displace(path, force);
    }
  }

  /** Plans the removal of a file or link that stands where a folder must go, or the other way round. */
  #displace(path: string, force = false): void {
    if (this.#steps.get(path)?.after) throw fileAndFolder(path);
    if (!this.#steps.has(path)) this.#plan({ path, before: null, after: null, force });
  }

  #modeFor({ before, after, force }: FileChange, onDisk: FileState): number {
    const mode = onDisk?.mode ?? this.repo.disk.fileMode;
    const wanted = after?.kind ?? null;
    // If the user changed the mode and the command does not, that is an edit of theirs, and it is kept.
    const carried = onDisk !== null && !force && wanted === before?.kind;
    return wanted === null || carried || !this.#volume.hasModes ? mode : modeForKind(mode, wanted);
  }
}

export function wouldOverwrite(paths: readonly string[]): MuseError {
  return new MuseError({
    code: "would-overwrite",
    message: `This would overwrite work that is not committed:${listPaths(paths)}`,
    hints: ["Nothing was changed. Commit or stash that work, or move the files away, then try again."],
    data: { paths },
  });
}

function inTheWay(obstacle: string, path: string): MuseError {
  return new MuseError({
    code: "path-blocked",
    message: `Cannot write ${path}: ${obstacle} is a special file, a linked rule file or another repository.`,
    hints: ["Muse never writes through these or removes them. Move it away, then try again."],
    data: { paths: [obstacle] },
  });
}

function fileAndFolder(path: string): MuseError {
  return refusal("unsafe-path", `That version has both a file and a folder named ${path}.`, "Nothing was changed.");
}

function nameCollision(one: string, other: string): MuseError {
  return refusal(
    "name-collision",
    `This volume takes ${one} and ${other} for the same file.`,
    "Rename one of them on a case-sensitive volume.",
  );
}
