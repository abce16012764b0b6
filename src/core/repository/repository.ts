import { dirname, join, resolve } from "node:path";
import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import {
  filesBelow,
  PROCESS_UMASK,
  readIfPresent,
  readTextIfPresent,
  realPathOf,
  statIfPresent,
} from "../disk/files.ts";
import { DiskWriter } from "../disk/writer.ts";
import { isMissing, refusal } from "../errors.ts";
import { EMPTY_TREE, type Tree } from "../model/tree.ts";
import { openStore } from "../store/open.ts";
import type { CommitStore, ObjectStore, PackUpkeep, SnapshotStore, Store, StoreFormat } from "../store/store.ts";
import type { Task } from "../task.ts";
import { readIdentity } from "./identity.ts";

/** `repository` is the root of the main worktree. */
const linkSchema = z.object({ version: z.literal(1), repository: z.string() });

/** The records that each worktree has of its own. All others are shared. */
const PER_WORKTREE = /^(HEAD|logs\/HEAD|(MERGE|REBASE|BISECT)_STATE\.\w+|code\/stage\.json|local\/.*)$/s;

export const STASH_RECORD = "stash.json";

/** The small files under `.muse/`, by name. A transaction implements this too, and shows its own writes. */
export interface Records {
  readRecord(name: string): string | null;
}

/** A repository, as seen from one of its worktrees. It is cheap to open, and caches nothing that can go stale. */
export class Repository implements Records {
  readonly id: string;
  readonly domain: string;
  readonly bare: boolean;
  readonly format: StoreFormat;
  /** Whether `.gitignore` files hold while no setting says otherwise. */
  readonly madeWithGitignore: boolean;
  /** This worktree's `.muse`. */
  readonly ownDir: string;
  /** The `.muse` that holds objects, history, branches and settings. */
  readonly sharedDir: string;
  readonly disk: DiskWriter;
  readonly objects: ObjectStore;
  readonly snapshots: SnapshotStore;
  readonly commits: CommitStore;
  readonly packs: PackUpkeep | null;
  readonly #store: Store;

  constructor(
    readonly root: string,
    umask = PROCESS_UMASK,
  ) {
    this.ownDir = join(root, ".muse");
    this.sharedDir = sharedDirOf(root);
    const identity = readIdentity(this.sharedDir);
    ({ id: this.id, domain: this.domain, format: this.format, gitignore: this.madeWithGitignore } = identity);
    this.bare = identity.bare && this.ownDir === this.sharedDir;
    this.disk = new DiskWriter(join(this.sharedDir, "drafts"), umask);
    this.#store = openStore(this.sharedDir, this.disk, this.format);
    ({ objects: this.objects, snapshots: this.snapshots, commits: this.commits, packs: this.packs } = this.#store);
  }

  get lockDir(): string {
    return join(this.sharedDir, "locks");
  }

  /** `stash pop` in Python Muse would drop an entry whose content it cannot read, so a compact repository hides the stash. */
  get stashPlaces(): Record<StoreFormat, string> {
    return { default: join(this.sharedDir, STASH_RECORD), compact: join(this.sharedDir, "compact", STASH_RECORD) };
  }

  /** Held while the format is being converted. */
  get conversionLockDir(): string {
    return join(this.lockDir, "conversion");
  }

  /** Resolves once all that was written, to the store or to any other file, would survive a power cut. */
  async flush(task?: Task): Promise<void> {
    await this.#store.flush(task);
    await this.disk.flush();
  }

  /** Gives up what was written to the store since the last flush, if that frees space. */
  discardWrites(): void {
    this.#store.discard();
  }

  recordPath(name: string): string {
    // A conversion moves the stash in a step of its own, so it may still, or again, be in its usual place.
    const isStashHidden =
      name === STASH_RECORD && this.format === "compact" && !statIfPresent(this.stashPlaces.default);
    if (isStashHidden) return this.stashPlaces.compact;
    return `${PER_WORKTREE.test(name) ? this.ownDir : this.sharedDir}/${name}`;
  }

  readRecord(name: string): string | null {
    return readTextIfPresent(this.recordPath(name));
  }

  /** The names of the records below a folder such as `refs/heads`, relative to it. */
  listRecords(folder: string): string[] {
    return filesBelow(this.recordPath(`${folder}/`));
  }

  treeOf(commitId: string | null): Tree {
    if (commitId === null) return EMPTY_TREE;
    const { snapshotId, kinds } = this.commits.node(commitId);
    return { files: this.snapshots.read(snapshotId), kinds };
  }

  requireWorktree(): void {
    if (!this.bare) return;
    throw refusal("bare-repository", `${this.root} is bare: it has no working tree.`, "Clone it, and work there.");
  }
}

export function sharedDirOf(root: string): string {
  const file = join(root, ".muse", "link.json");
  const link = readIfPresent(file)?.toString();
  return join(link === undefined ? root : resolve(root, parseJson(link, linkSchema, file).repository), ".muse");
}

export function isRepositoryRoot(folder: string): boolean {
  return (statIfPresent(`${folder}/.muse/repo.json`) ?? statIfPresent(`${folder}/.muse/link.json`)) !== undefined;
}

/** In a submodule or a linked worktree of git's, `.git` is a file. */
export function isGitCheckout(folder: string): boolean {
  const stats = statIfPresent(`${folder}/.git`);
  return stats !== undefined && (!stats.isDirectory() || statIfPresent(`${folder}/.git/HEAD`) !== undefined);
}

/** The real path of the nearest worktree at or above a folder. */
export function findRoot(cwd: string): string | null {
  let folder: string;
  try {
    folder = realPathOf(cwd);
  } catch (error) {
    if (isMissing(error)) return null;
    throw error;
  }
  for (; !isRepositoryRoot(folder); folder = dirname(folder)) if (folder === "/") return null;
  return folder;
}

export function requireRoot(cwd: string): string {
  const root = findRoot(cwd);
  if (root !== null) return root;
  throw refusal("not-a-repository", `${cwd} is not in a Muse repository.`, "Run `muse init` to start one here.");
}
