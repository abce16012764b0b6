import { defined } from "../../common/defined.ts";
import { MAX_PARSED_BYTES } from "../plugin-api/domains.ts";
import type { Blobs } from "../store/blobs.ts";

const MIN_SIMILARITY = 0.5;

export interface File {
  readonly path: string;
  readonly id: string;
}

export interface SimilarPair {
  readonly from: File;
  readonly to: File;
  /** The share of the larger file that both hold. */
  readonly similarity: number;
}

/** The pairs that are at least half alike, most similar first. */
export function similarPairs(blobs: Blobs, sources: readonly File[], targets: readonly File[]): SimilarPair[] {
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
      if (similarity >= MIN_SIMILARITY) pairs.push({ from: source.file, to: file, similarity });
    }
  }
  return pairs.sort((a, b) => b.similarity - a.similarity);
}

/**
 * The number of bytes in each chunk, by the chunk's hash. Text is cut at line ends, and binary content by a rolling
 * hash, so an insertion moves no later cut.
 */
function chunksOf(content: Buffer): Map<number, number> {
  const binary = content.subarray(0, 8000).includes(0);
  const chunks = new Map<number, number>();
  let [hash, recent, length] = [0, 0, 0];
  for (let at = 0; at < content.length; at++) {
    const byte = defined(content[at]);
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
