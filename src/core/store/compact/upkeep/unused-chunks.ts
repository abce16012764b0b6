import { basename } from "node:path";
import { sum } from "../../../../common/sum.ts";
import { unlessDamaged } from "../../../errors.ts";
import type { Task } from "../../../task.ts";
import { isBorrowed } from "../chunks.ts";
import { chunkListIn } from "../object-reader.ts";
import { lowerBound, type Pack } from "../packs/pack.ts";
import { HEADER_BYTES, keyOf, type StoredRecord } from "../packs/record.ts";
import { packsSetAside, type StoreParts } from "../parts.ts";
import { Rewrite } from "./rewrite.ts";

/** A pack is worth rewriting once this share of it is unused. */
const WORTHWHILE_SHARE = 0.2;

/** Sorted keys of chunks. A set of millions of ids would not fit in memory, and a key that two share only keeps more. */
class Keys {
  readonly #sorted: Float64Array;

  constructor(lists: readonly Float64Array[]) {
    this.#sorted = new Float64Array(sum(lists.map(({ length }) => length)));
    let at = 0;
    for (const list of lists) {
      this.#sorted.set(list, at);
      at += list.length;
    }
    this.#sorted.sort();
  }

  count(id: string): number {
    const key = keyOf("chunk", id);
    return lowerBound(this.#sorted, key + 1) - lowerBound(this.#sorted, key);
  }
}

/** Rewrites the packs that hold unused or duplicate chunks. Call it under the packs' lock. */
export async function dropUnusedChunks(
  parts: StoreParts,
  extent: "worthwhile" | "all",
  task: Task | undefined,
): Promise<void> {
  const { chunks } = parts.objects;
  const packs = chunks.folder.published();
  const used = packs.length === 0 ? null : usedChunks(parts);
  if (used === null) return;
  const stored = new Keys(packs.map(({ keys }) => keys));
  const isKept = (record: StoredRecord) => {
    if (used.count(record.id) === 0) return false;
    if (stored.count(record.id) === 1) return true;
    const copies = chunks.folder.copies("chunk", record.id).filter((copy) => chunks.isSound(copy));
    const best = copies.find(isBorrowed) ?? copies[0] ?? record;
    return best.pack.path === record.pack.path && best.offset === record.offset;
  };
  for (const [done, pack] of packs.entries()) {
    task?.progress("Freeing chunks", done, packs.length);
    const records = pack.records();
    const unused = records.filter((record) => !isKept(record));
    const isWorthwhile = sum(unused.map(({ length }) => HEADER_BYTES + length)) >= WORTHWHILE_SHARE * pack.size;
    const hasUnreadable = records.length < pack.keys.length;
    if (extent === "all" ? unused.length === 0 && !hasUnreadable : !isWorthwhile) continue;
    const going = new Set(unused.map(({ offset }) => offset));
    await copyChunks(parts, [pack], ({ offset }) => !going.has(offset), task);
  }
}

/** Puts the wanted chunks of some packs in their place. Call it under the packs' lock. */
export async function copyChunks(
  parts: StoreParts,
  sources: readonly Pack[],
  isWanted: (record: StoredRecord) => boolean,
  task: Task | undefined,
): Promise<void> {
  const rewrite = new Rewrite(parts.objects.chunks.folder, sources, "new");
  try {
    for (const record of rewrite.soundRecords(task)) if (isWanted(record)) rewrite.copy(record);
    await rewrite.finish(() => {}, task);
    await Rewrite.swap(parts, [rewrite], task);
  } finally {
    rewrite.drafts.discard();
  }
}

/** Null if a list of chunks may be among what is damaged. Its chunks are then nearly all that is left of a recording. */
function usedChunks(parts: StoreParts): Keys | null {
  if (packsSetAside(parts).some((path) => basename(path).startsWith(basename(parts.records.path)))) return null;
  const lists = [];
  for (const pack of parts.records.published()) {
    const objects = pack.records("object");
    if (!pack.isComplete("object", objects)) return null;
    for (const record of objects.filter(({ encoding }) => encoding === "chunks")) {
      const list = unlessDamaged(() => chunkListIn(record));
      if (list === null) return null;
      lists.push(Float64Array.from(list, ({ id }) => keyOf("chunk", id)));
    }
  }
  return new Keys(lists);
}
