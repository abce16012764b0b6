import * as z from "zod";
import { isPlainObject } from "../../../common/plain-object.ts";
import { TimeSlicer } from "../../../common/time-slicer.ts";
import { idSchema, isId } from "../../model/ids.ts";
import type { ObjectStore } from "../../store/store.ts";
import { CHUNK_BYTES } from "./frames.ts";

/** Followed by the blob's bytes from `offset` to `size`. */
export interface BlobHeader {
  readonly id: string;
  readonly size: number;
  readonly offset: number;
}

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && Number(value) >= 0;

/** Checked by hand, because there is a header for every file, and a schema measurably slows a clone. */
export function parseBlobHeader(value: unknown): BlobHeader | undefined {
  const { id, size, offset } = isPlainObject(value) ? value : {};
  const valid = typeof id === "string" && isId(id) && isCount(size) && isCount(offset) && offset <= size;
  return valid ? { id, size, offset } : undefined;
}

/** For each blob whose transfer was cut short, how many bytes the receiver already has. */
export const offsetsSchema = z.record(idSchema, z.int().min(0));

export type Offsets = Readonly<z.output<typeof offsetsSchema>>;

/**
 * Yields the frames of those blobs that the store has. The chunks are all of one size, however large or small the blobs
 * are.
 */
export async function* blobFrames(objects: ObjectStore, ids: Iterable<string>, offsets: Offsets) {
  const slicer = new TimeSlicer();
  let chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let filled = 0;
  async function* sendChunk() {
    yield chunk.subarray(0, filled);
    [chunk, filled] = [Buffer.allocUnsafe(CHUNK_BYTES), 0];
    if (slicer.due) await slicer.yield();
  }
  for (const id of ids) {
    const reader = objects.open(id);
    if (reader === null) continue;
    try {
      const { size } = reader;
      const asked = offsets[id] ?? 0;
      const offset = asked <= size ? asked : 0;
      // The same bytes that `frame` would produce, at a fraction of the cost. An id needs no escaping.
      const header = `{"id":"${id}","size":${size},"offset":${offset}}`;
      if (filled + 4 + header.length > CHUNK_BYTES) yield* sendChunk();
      filled = chunk.writeUInt32BE(header.length, filled);
      filled += chunk.write(header, filled, "latin1");
      for (let position = offset; position < size; ) {
        if (filled === CHUNK_BYTES) yield* sendChunk();
        const length = reader.read(chunk.subarray(filled), position);
        filled += length;
        position += length;
      }
    } finally {
      reader.close();
    }
  }
  if (filled > 0) yield chunk.subarray(0, filled);
}
