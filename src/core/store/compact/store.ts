import { join } from "node:path";
import { statIfPresent } from "../../disk/files.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import { factsOf } from "../../errors.ts";
import type { Task } from "../../task.ts";
import { LooseCommits } from "../loose/commits.ts";
import { LooseObjects } from "../loose/objects.ts";
import { LooseSnapshots } from "../loose/snapshots.ts";
import { PartialFiles } from "../partial-files.ts";
import type { ObjectStore, Store } from "../store.ts";
import { ChunkStore } from "./chunks.ts";
import { CompactCommits } from "./commits.ts";
import { CompactImport } from "./object-import.ts";
import { CompactObjects } from "./objects.ts";
import { PackFolder } from "./packs/pack-folder.ts";
import { type StoreParts, withPackLock } from "./parts.ts";
import { CompactSnapshots } from "./snapshots.ts";
import { CompactUpkeep } from "./upkeep/upkeep.ts";

/** A pack is full at this size. Those of records are smaller, since removing any record rewrites its pack. */
const PACK_BYTES = { records: 64 << 20, chunks: 256 << 20 };

export interface CompactOptions {
  /** False for a store that holds no snapshots. No repack can tell its objects' versions apart, so all that are large are chunked. */
  readonly expectsRepack: boolean;
  /** The store that chunks may be borrowed from. */
  readonly lender?: ObjectStore;
}

export const packsIn = (folder: string) => join(folder, "packs");

export class CompactStore implements Store, StoreParts {
  readonly path: string;
  readonly records: PackFolder;
  readonly objects: CompactObjects;
  readonly snapshots: CompactSnapshots;
  readonly commits: CompactCommits;
  readonly packs = new CompactUpkeep(this);

  constructor(
    folder: string,
    readonly disk: DiskWriter,
    { expectsRepack, lender }: CompactOptions,
  ) {
    this.path = packsIn(folder);
    this.records = new PackFolder(join(this.path, "records"), disk, PACK_BYTES.records);
    const chunks = new ChunkStore(new PackFolder(join(this.path, "chunks"), disk, PACK_BYTES.chunks), lender ?? null);
    const loose = new LooseObjects(folder, disk);
    const startImport = () => new CompactImport(this, this.objects, new PartialFiles(folder, disk));
    this.objects = new CompactObjects(this.records, loose, chunks, { expectsRepack, startImport });
    this.snapshots = new CompactSnapshots(this.records, new LooseSnapshots(join(folder, "snapshots"), disk));
    this.commits = new CompactCommits(
      this.records,
      new LooseCommits(join(folder, "commits"), disk, loose),
      this.objects,
    );
  }

  async flush(task?: Task): Promise<void> {
    const { disk } = this;
    // Chunks come first, so that no list of them is ever visible without them.
    const written = [this.objects.chunks.folder, this.records].filter(({ hasWrites }) => hasWrites);
    const hasRemovals = [this.objects, this.snapshots, this.commits].some(({ removed }) => removed.size > 0);
    for (const { drafts } of written) drafts.seal();
    await disk.flush();
    if (written.length === 0 && !hasRemovals) return;
    const isNew = statIfPresent(this.path) === undefined;
    await withPackLock(this, task, async () => {
      if (isNew) disk.markForFlush(this.path);
      for (const folder of written) folder.checkReliance();
      for (const folder of written) {
        folder.drafts.publish();
        await disk.flush();
      }
      if (hasRemovals) await this.packs.applyRemovals(task);
      else await this.packs.mergeSmallPacks().catch(ignoreDiskFailure);
    });
  }

  discard(): void {
    for (const folder of [this.objects.chunks.folder, this.records]) folder.discard();
  }
}

/** The writes are safe by then, and a merge that fails changes nothing. */
function ignoreDiskFailure(error: unknown): void {
  if (factsOf(error).code !== "io-error") throw error;
}
