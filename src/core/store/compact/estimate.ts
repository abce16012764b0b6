import { sum } from "../../../common/sum.ts";
import { chunkListOf, placed } from "../chunker.ts";
import { EFFORT } from "./codecs/compression.ts";
import { pcmLayoutOf } from "./codecs/pcm-layout.ts";
import { encodeBytes } from "./content.ts";

const SAMPLED_CHUNKS = 3;

/** Roughly what share of some content the compact format would save, given its earlier version. It counts no deltas. */
export function shareSaved(content: Buffer, earlier: Buffer): number {
  const known = new Set(chunkListOf([earlier]).map(({ id }) => id));
  const fresh = [...placed(chunkListOf([content]))].filter(({ id }) => !known.has(id));
  if (fresh.length === 0) return 1;
  const layout = pcmLayoutOf(content);
  const step = Math.ceil(fresh.length / SAMPLED_CHUNKS);
  const samples = fresh.filter((_, at) => at % step === step >> 1);
  const encodedSizes = samples.map(
    ({ position, size }) =>
      encodeBytes(content.subarray(position, position + size), EFFORT.quick, layout, position).payload.length,
  );
  const bytesOf = (chunks: typeof fresh) => sum(chunks.map(({ size }) => size));
  return Math.max(0, 1 - (bytesOf(fresh) / content.length) * (sum(encodedSizes) / bytesOf(samples)));
}
