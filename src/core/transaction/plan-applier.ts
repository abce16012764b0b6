import { readdirSync, rmdirSync } from "node:fs";
import { dirname } from "node:path";
import { pruneEmptyFolders, removeIfPresent, statIfPresent } from "../disk/files.ts";
import { hashFile, holds } from "../disk/hash-file.ts";
import { foldersAbove, isWithin } from "../disk/paths.ts";
import { statFingerprintOf } from "../disk/read-stable.ts";
import { MuseError, refusal } from "../errors.ts";
import type { Repository } from "../repository/repository.ts";
import { isVersionable, liesInPlainFolders, mayBeLink } from "../repository/working-paths.ts";
import { extractFile } from "../store/file-content.ts";
import type { Task } from "../task.ts";
import { type FileStep, type Plan, unpackRecord } from "./plan.ts";

interface RecordStep {
  readonly name: string;
  readonly before: string | null;
  readonly after: string | null;
}

/**
 * The order in which records are written. Refs come after all else and HEAD comes last, so a ref never names a state
 * that is not there yet. Within each group removals come first, because the branch `a` may be making way for `a/b`.
 */
function rank({ name, after }: RecordStep): number {
  let group = 0;
  if (name.startsWith("refs/")) group = 1;
  if (name === "HEAD") group = 2;
  return 2 * group + (after === null ? 0 : 1);
}

/**
 * Carries out a plan in two phases. `prepare` writes temporary files, which needs disk space but changes nothing. The
 * `apply` methods then only rename. They skip what is already done, so they can be repeated after a crash, and run on
 * the reversed plan to roll back.
 */
export class PlanApplier {
  readonly #records: RecordStep[];
  readonly #tempFiles = new Map<FileStep | RecordStep, string>();

  constructor(
    private readonly repo: Repository,
    private readonly plan: Plan,
  ) {
    this.#records = plan.records
      .map(({ name, before, after }) => ({
        name,
        before: unpackRecord(repo, before),
        after: unpackRecord(repo, after),
      }))
      .sort((a, b) => rank(a) - rank(b));
  }

  prepare(task?: Task): void {
    const { root, disk, objects } = this.repo;
    const add = (step: FileStep | RecordStep, tempFile: string) => {
      this.#tempFiles.set(step, tempFile);
      disk.markForFlush(tempFile);
    };
    for (const [done, step] of this.plan.files.entries()) {
      task?.progress("Writing files", done, this.plan.files.length);
      if (step.after === null) continue;
      const tempFile = disk.tempPath();
      const destination = { file: tempFile, mode: step.after.mode, allowsLink: mayBeLink(step.path) };
      if (extractFile(objects, step.after.id, destination, task)) {
        for (const place of [tempFile, `${root}/${step.path}`]) disk.noteLink(place);
      }
      add(step, tempFile);
    }
    for (const step of this.#records) if (step.after !== null) add(step, disk.writeTemp(step.after));
  }

  removeTempFiles(): void {
    for (const tempFile of this.#tempFiles.values()) removeIfPresent(tempFile);
  }

  /** Throws if another program has changed a record that the plan relies on. */
  checkRecords(): void {
    for (const step of this.#records) if (this.#stateOf(step) === "other") throw recordMoved(step.name);
  }

  /** Returns the paths that it left alone, because they hold newer work. `cwd` is never removed. */
  applyFiles(statFingerprints: ReadonlyMap<string, number> = new Map(), cwd = ""): string[] {
    const { root, disk } = this.repo;
    const left: string[] = [];
    const removals = this.plan.files.filter(({ after }) => after === null);
    for (const step of [...removals, ...this.plan.files.filter(({ after }) => after !== null)]) {
      const file = `${root}/${step.path}`;
      const state = this.#fileStateOf(step, statFingerprints.get(step.path));
      const tempFile = this.#tempFiles.get(step);
      if (state === "other") left.push(step.path);
      else if (tempFile === undefined) {
        if (state === "before") disk.remove(file);
        const emptied = foldersAbove(step.path).map((folder) => `${root}/${folder}`);
        const top = emptied.findLast((folder) => isWithin(cwd, folder)) ?? root;
        if (liesInPlainFolders(root, step.path)) pruneEmptyFolders(dirname(file), top);
      } else if (state === "before") {
        disk.renameInto(tempFile, file);
        this.#tempFiles.delete(step);
      }
    }
    return left;
  }

  /**
   * Writes records by compare-and-swap, because Python takes no lock. A rollback passes "skip", and leaves alone a
   * record that another program changed.
   */
  applyRecords(onMismatch: "throw" | "skip"): void {
    const { disk } = this.repo;
    for (const step of this.#records) {
      const state = this.#stateOf(step);
      if (state === "other" && onMismatch === "throw") throw recordMoved(step.name);
      if (state !== "before") continue;
      const file = this.repo.recordPath(step.name);
      const top = file.slice(0, -step.name.length - 1);
      if (!liesInPlainFolders(top, step.name))
        throw refusal("path-blocked", `${file} lies behind a symlink or a file.`);
      const tempFile = this.#tempFiles.get(step);
      if (tempFile === undefined) {
        disk.remove(file);
        pruneEmptyFolders(dirname(file), step.name.startsWith("refs/") ? `${top}/refs/heads` : top);
      } else {
        if (statIfPresent(file)?.isDirectory()) removeEmptyTree(file);
        disk.renameInto(tempFile, file);
        this.#tempFiles.delete(step);
      }
    }
  }

  #stateOf({ name, before, after }: RecordStep): "before" | "after" | "other" {
    const text = this.repo.readRecord(name);
    return text === after ? "after" : text === before ? "before" : "other";
  }

  #fileStateOf({ path, before, after }: FileStep, statFingerprint?: number): "before" | "after" | "other" {
    const file = `${this.repo.root}/${path}`;
    if (!liesInPlainFolders(this.repo.root, path)) return after === null ? "after" : "other";
    const stats = statIfPresent(file);
    if (stats !== undefined && isVersionable(path, stats)) {
      if (statFingerprintOf(stats) === statFingerprint) return "before";
      const found = hashFile(file);
      const isBefore = found.id === before?.id;
      if (holds(found, after?.id) && (!isBefore || (found.id === after?.id && found.mode === after.mode)))
        return "after";
      return holds(found, before?.id) ? "before" : "other";
    }
    if (after === null) return "after";
    const vacant = stats === undefined || (stats.isDirectory() && removeEmptyTree(file));
    return vacant ? "before" : "other";
  }
}

/** Removes a folder that holds only empty folders, and says whether it did. */
function removeEmptyTree(folder: string): boolean {
  const entries = readdirSync(folder, { withFileTypes: true });
  if (!entries.every((entry) => entry.isDirectory() && removeEmptyTree(`${folder}/${entry.name}`))) return false;
  rmdirSync(folder);
  return true;
}

function recordMoved(name: string): MuseError {
  return new MuseError({
    code: "ref-moved",
    message: `Another program changed .muse/${name} while this command ran.`,
    hints: ["Nothing was changed. Run the command again."],
    data: { record: name },
  });
}
