import { nameOf } from "../disk/paths.ts";
import { MAX_PARSED_BYTES } from "../plugin/domains.ts";
import { EMPTY_ID } from "../storage/ids.ts";
import type { Blobs } from "../storage/objects.ts";
import type { Change } from "../storage/tree.ts";

const MIN_SIMILARITY = 0.5;
/** With more pairs than this to compare, only files of identical content count as renamed. */
const MAX_PAIRS = 1_000_000;

interface File {
  readonly path: string;
  readonly id: string;
}

/** New paths by old path. `wanted` names the removed files that are worth the search for an edited copy. */
export function findRenames(
  blobs: Blobs,
  changes: readonly Change[],
  wanted = (_path: string) => true,
): Map<string, string> {
  // All empty files are alike, so they say nothing about where one went.
  const files = (side: "before" | "after", other: "before" | "after") =>
    changes.flatMap((change) => {
      const id = change[side]?.id;
      return id === undefined || id === EMPTY_ID || change[other] !== null ? [] : [{ path: change.path, id }];
    });
  const renames = new Map<string, string>();
  const removed = files("before", "after");
  const added = new Set(removed.length === 0 ? [] : files("after", "before"));
  const pair = (from: File, to: File) => {
    if (!renames.has(from.path) && added.delete(to)) renames.set(from.path, to.path);
  };

  for (const keyOf of [({ id, path }: File) => id + nameOf(path), ({ id }: File) => id]) {
    const waiting = new Map<string, File[]>();
    for (const file of [...added].reverse()) {
      const same = waiting.get(keyOf(file));
      if (same === undefined) waiting.set(keyOf(file), [file]);
      else same.push(file);
    }
    for (const from of removed) {
      const to = renames.has(from.path) ? undefined : waiting.get(keyOf(from))?.pop();
      if (to !== undefined) pair(from, to);
    }
  }

  const sources = removed.filter(({ path }) => !renames.has(path) && wanted(path));
  if (sources.length > 0 && added.size > 0 && sources.length * added.size <= MAX_PAIRS) {
    for (const { from, to } of similarPairs(blobs, sources, [...added])) pair(from, to);
  }
  return renames;
}

/** Most similar first. */
function similarPairs(blobs: Blobs, sources: readonly File[], targets: readonly File[]) {
  const sized = (files: readonly File[]) =>
    files.map((file) => ({ file, size: blobs.size(file.id) })).filter(({ size }) => size <= MAX_PARSED_BYTES);
  const holders = new Map<number, { source: { file: File; size: number }; bytes: number }[]>();
  const sizedSources = sized(sources);
  for (const source of sizedSources) {
    for (const [chunk, bytes] of chunksOf(blobs.read(source.file.id))) {
      const list = holders.get(chunk);
      if (list === undefined) holders.set(chunk, [{ source, bytes }]);
      else list.push({ source, bytes });
    }
  }
  const pairs = [];
  for (const { file, size } of sized(targets)) {
    if (!sizedSources.some((source) => Math.min(size, source.size) >= MIN_SIMILARITY * Math.max(size, source.size)))
      continue;
    const shared = new Map<{ file: File; size: number }, number>();
    for (const [chunk, bytes] of chunksOf(blobs.read(file.id))) {
      for (const holder of holders.get(chunk) ?? []) {
        shared.set(holder.source, (shared.get(holder.source) ?? 0) + Math.min(bytes, holder.bytes));
      }
    }
    for (const [source, bytes] of shared) {
      const similarity = bytes / Math.max(size, source.size);
      const sameName = nameOf(file.path) === nameOf(source.file.path);
      if (similarity >= MIN_SIMILARITY)
        pairs.push({ from: source.file, to: file, score: similarity + (sameName ? 0.01 : 0) });
    }
  }
  return pairs.sort((a, b) => b.score - a.score);
}

/** Bytes by chunk hash. Text is cut at line ends; binary where its content says, so an insertion shifts no cut. */
function chunksOf(content: Buffer): Map<number, number> {
  const binary = content.subarray(0, 8000).includes(0);
  const chunks = new Map<number, number>();
  let [hash, recent, length] = [0, 0, 0];
  for (let at = 0; at < content.length; at++) {
    const byte = content[at] ?? 0;
    if (binary || byte !== 13) hash = (Math.imul(hash, 31) + byte) & 0x3fffffff;
    recent = (recent << 8) | byte;
    const cut = binary ? Math.imul(recent, 0x9e3779b1) >>> 28 === 0 : byte === 10;
    if (++length === 64 || cut || at === content.length - 1) {
      chunks.set(hash, (chunks.get(hash) ?? 0) + length);
      [hash, length] = [0, 0];
    }
  }
  return chunks;
}
