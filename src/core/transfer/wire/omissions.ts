// A large blob travels without the chunks that its receiver has. Both ends know the blob's list of chunks, and its header
// names the stretches that are left out.
import * as z from "zod";
import { type ChunkRef, decodeChunkList, encodeChunkList, placed } from "../../store/chunker.ts";

/** Stretches of a blob, each from a start up to an end, in order. */
export type Ranges = readonly (readonly [start: number, end: number])[];

export const rangesSchema = z.array(z.tuple([z.int().min(0), z.int().min(0)]));

/** The stretches made of those chunks, from `offset` on, that the receiver has. */
export function rangesToOmit(list: readonly ChunkRef[], offset: number, isKnown: (id: string) => boolean): Ranges {
  const ranges: [number, number][] = [];
  for (const { id, size, position } of placed(list)) {
    if (position < offset || !isKnown(id)) continue;
    const last = ranges.at(-1);
    if (last?.[1] === position) last[1] += size;
    else ranges.push([position, position + size]);
  }
  return ranges;
}

export function areInOrder(ranges: Ranges, offset: number, size: number): boolean {
  return ranges.every(([start, end], at) => start >= (ranges[at - 1]?.[1] ?? offset) && start < end && end <= size);
}

export const formatList = (list: readonly ChunkRef[]) => encodeChunkList(list).toString("base64");

/** Null unless the text is a list of chunks that add up to `size`. */
export function parseList(text: string, size: number): ChunkRef[] | null {
  const list = decodeChunkList(Buffer.from(text, "base64"));
  return list?.reduce((total, chunk) => total + chunk.size, 0) === size ? list : null;
}
