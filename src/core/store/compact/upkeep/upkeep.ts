import { sum } from "../../../../common/sum.ts";
import { damaged, isMissing, type MuseError } from "../../../errors.ts";
import type { Task } from "../../../task.ts";
import type { PackUpkeep } from "../../store.ts";
import type { Pack } from "../packs/pack.ts";
import { isRepacked, type PackFolder } from "../packs/pack-folder.ts";
import type { RecordKind, StoredRecord } from "../packs/record.ts";
import { packsSetAside, type StoreParts, withPackLock } from "../parts.ts";
import { Rewrite } from "./rewrite.ts";
import { dependsOnRemoved, rewriteRecords } from "./rewrite-records.ts";
import { copyChunks, dropUnusedChunks } from "./unused-chunks.ts";

/** A repack is due when the new packs reach either of these. */
const BACKLOG = { packs: 8, bytes: 128 << 10 };
/** Every lookup tries every pack, so a writer merges small ones once there are this many. */
const MANY_PACKS = 48;
const SMALL_PACK_BYTES = 8 << 20;
const MAX_MERGED_BYTES = 32 << 20;
/** A repack holds a few kilobytes for each record, so a long history that arrives at once is repacked in stretches. */
const RECORDS_AT_ONCE = 30_000;
const ATTEMPTS = 3;

const bytesOf = (packs: readonly Pack[]) => sum(packs.map(({ size }) => size));
const recordsIn = (packs: readonly Pack[]) => sum(packs.map(({ recordCount }) => recordCount));
const bySize = (a: Pack, b: Pack) => a.size - b.size;
const isSound = (pack: Pack) => pack.firstDamage() === null;

/**
 * Adds to `chosen` each pack, smallest first, that is less than twice as large as all so far. Sizes then fall in a
 * geometric series, so there are few packs, and a record is rewritten only a few times in its life.
 */
function rolledUp(chosen: readonly Pack[], others: readonly Pack[], maxBytes: number): Pack[] {
  const packs = [...chosen];
  let bytes = bytesOf(chosen);
  for (const pack of others.toSorted(bySize)) {
    if (pack.size >= 2 * bytes || bytes + pack.size > maxBytes) break;
    packs.push(pack);
    bytes += pack.size;
  }
  return packs;
}

export class CompactUpkeep implements PackUpkeep {
  constructor(private readonly parts: StoreParts) {}

  backlog(): string | null {
    const fresh = this.#freshPacks();
    const isDue = fresh.length >= BACKLOG.packs || bytesOf(fresh) >= BACKLOG.bytes;
    return isDue ? `${fresh.length} ${bytesOf(fresh)}` : null;
  }

  async repack(scope: "recent" | "all", task: Task): Promise<void> {
    const { parts } = this;
    if (scope === "all") {
      await this.#rewrite(() => parts.records.published(), task);
      await this.#tidyChunks(task);
    } else {
      for (const stretch of inStretches(this.#freshPacks())) await this.#rewrite(() => this.#withOlder(stretch), task);
    }
    parts.disk.removeAbandonedTempFiles();
  }

  /** The lock is held only for the swap. If another command replaced a pack before that, it starts again. */
  async #rewrite(findSources: () => readonly Pack[], task: Task): Promise<void> {
    const { parts } = this;
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      let rewrite: Rewrite | undefined;
      try {
        const sources = findSources();
        if (sources.length === 0) break;
        const current = new Rewrite(parts.records, sources, "repacked");
        rewrite = current;
        await rewriteRecords(parts, current, { searches: true, task });
        const swap = async () => current.isCurrent && Rewrite.swap(parts, [current], task).then(() => true);
        if (await withPackLock(parts, task, swap)) break;
      } catch (error) {
        if (!isMissing(error) || attempt === ATTEMPTS) throw error;
      } finally {
        rewrite?.drafts.discard();
      }
    }
  }

  async dropUnusedChunks(extent: "worthwhile" | "all", task?: Task): Promise<void> {
    if (this.#chunkFolder.published().length === 0) return;
    await withPackLock(this.parts, task, () => dropUnusedChunks(this.parts, extent, task));
  }

  check(scope: "records" | "all", task: Task): { file: string; error: MuseError }[] {
    const packs = [...this.parts.records.published(), ...(scope === "all" ? this.#chunkFolder.published() : [])];
    const total = bytesOf(packs);
    let done = 0;
    const found = packs.flatMap((pack) => {
      try {
        const error = pack.firstDamage((bytes) => task.progress("Checking packs", done + bytes, total));
        return error === null ? [] : { file: pack.path, error };
      } catch (error) {
        // A repack replaced it, and checked its replacement.
        if (isMissing(error)) return [];
        throw error;
      } finally {
        done += pack.size;
      }
    });
    const cause = "what was sound has been copied out, so delete it once no file is reported as harmed";
    return found.concat(packsSetAside(this.parts).map((file) => ({ file, error: damaged(file, cause) })));
  }

  /** Takes removed records out of their packs. Call it under the packs' lock. */
  async applyRemovals(task: Task | undefined): Promise<void> {
    const { parts } = this;
    const collections = [parts.objects, parts.snapshots, parts.commits];
    const isRemoved = (kind: RecordKind, id: string) =>
      collections.some((one) => one.kind === kind && one.removed.has(id));
    const isAffected = (record: StoredRecord) =>
      isRemoved(record.kind, record.id) || dependsOnRemoved(record, isRemoved);
    const kinds = collections.flatMap(({ kind, removed }) => (removed.size > 0 ? kind : []));
    const rewrites = parts.records
      .published()
      .filter((pack) => kinds.some((kind) => pack.records(kind).some(isAffected)))
      .map((pack) => new Rewrite(parts.records, [pack], isRepacked(pack) ? "repacked" : "new"));
    try {
      for (const rewrite of rewrites) await rewriteRecords(parts, rewrite, { searches: false, isRemoved, task });
      await Rewrite.swap(parts, rewrites, task);
    } finally {
      for (const { drafts } of rewrites) drafts.discard();
    }
    for (const { removed } of collections) removed.clear();
  }

  /** Keeps lookups quick where nothing repacks: on a hub, in autosave, and in a burst of commits. Call it under the lock. */
  async mergeSmallPacks(): Promise<void> {
    const { parts } = this;
    const chunkPacks = packsToMerge(this.#chunkFolder);
    if (chunkPacks.length > 1) await copyChunks(parts, chunkPacks, () => true, undefined);
    const rewrite = new Rewrite(parts.records, packsToMerge(parts.records), "new");
    if (rewrite.sources.length < 2) return;
    try {
      await rewriteRecords(parts, rewrite, { searches: false, task: undefined });
      await Rewrite.swap(parts, [rewrite], undefined);
    } finally {
      rewrite.drafts.discard();
    }
  }

  get #chunkFolder(): PackFolder {
    return this.parts.objects.chunks.folder;
  }

  #freshPacks(): Pack[] {
    return this.parts.records.published().filter((pack) => !isRepacked(pack));
  }

  /** Those of some new packs that are still there, and the small repacked ones that they should join. */
  #withOlder(stretch: readonly Pack[]): Pack[] {
    const { records } = this.parts;
    const wanted = new Set(stretch.map(({ path }) => path));
    const fresh = this.#freshPacks().filter(({ path }) => wanted.has(path));
    const older = records.published().filter((pack) => isRepacked(pack) && pack.size < records.maxPackBytes / 2);
    const packs = rolledUp(fresh, older, Number.POSITIVE_INFINITY);
    return packs
      .filter((_, at) => at < fresh.length || recordsIn(packs.slice(0, at + 1)) <= RECORDS_AT_ONCE)
      .filter(isSound);
  }

  /** Drops unused chunks, rescues those in damaged packs, and joins small packs. */
  async #tidyChunks(task: Task): Promise<void> {
    const { parts } = this;
    const folder = this.#chunkFolder;
    await this.dropUnusedChunks("all", task);
    const harmed = new Set(this.check("all", task).map(({ file }) => file));
    await withPackLock(parts, task, async () => {
      const sources = folder.published().filter(({ size, path }) => size < SMALL_PACK_BYTES || harmed.has(path));
      if (sources.length > 1 || sources.some(({ path }) => harmed.has(path)))
        await copyChunks(parts, sources, () => true, task);
    });
  }
}

function packsToMerge(folder: PackFolder): Pack[] {
  const small = folder.published().filter((pack) => !isRepacked(pack) && pack.size < SMALL_PACK_BYTES);
  if (small.length < MANY_PACKS) return [];
  const sorted = small.toSorted(bySize);
  const smallest = sorted.slice(0, MANY_PACKS / 2).filter((_, at, all) => bytesOf(all.slice(0, at)) < MAX_MERGED_BYTES);
  return rolledUp(smallest, sorted.slice(smallest.length), MAX_MERGED_BYTES).filter(isSound);
}

/** Packs in the order of their writing, in runs that each hold few enough records. */
function inStretches(packs: readonly Pack[]): Pack[][] {
  const stretches: Pack[][] = [];
  for (const pack of packs.toSorted((a, b) => a.writtenAt - b.writtenAt)) {
    const last = stretches.at(-1);
    if (last !== undefined && recordsIn([...last, pack]) <= RECORDS_AT_ONCE) last.push(pack);
    else stretches.push([pack]);
  }
  return stretches;
}
