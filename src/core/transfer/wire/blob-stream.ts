import * as z from "zod";
import { isPlainObject } from "../../../common/plain-object.ts";
import { TimeSlicer } from "../../../common/time-slicer.ts";
import { idSchema, isId } from "../../model/ids.ts";
import type { ChunkRef } from "../../store/chunker.ts";
import type { ObjectStore } from "../../store/store.ts";
import { BUFFER_BYTES, frame } from "./frames.ts";
import type { Ranges } from "./omissions.ts";
import { areInOrder, formatList, parseList, rangesSchema } from "./omissions.ts";

/** Followed by the blob's bytes from `offset` to `size`, without those that are `omitted`. */
export interface BlobHeader {
  readonly id: string;
  readonly size: number;
  readonly offset: number;
  readonly omitted?: Ranges;
  readonly chunks?: readonly ChunkRef[];
  /** No bytes follow. The receiver is to ask again, once it has compared the chunks with its own. */
  readonly listOnly?: boolean;
}

const extrasSchema = z.object({
  omitted: rangesSchema.optional(),
  chunks: z.string().optional(),
  list_only: z.boolean().optional(),
});

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && Number(value) >= 0;

/** Checked by hand, because there is a header for every file, and a schema measurably slows a clone. */
export function parseBlobHeader(value: unknown): BlobHeader | undefined {
  const { id, size, offset, omitted, chunks } = isPlainObject(value) ? value : {};
  const valid = typeof id === "string" && isId(id) && isCount(size) && isCount(offset) && offset <= size;
  if (!valid) return undefined;
  if (omitted === undefined && chunks === undefined) return { id, size, offset };
  const extras = extrasSchema.safeParse(value).data;
  const list = extras?.chunks === undefined ? undefined : parseList(extras.chunks, size);
  if (extras === undefined || list === null || !areInOrder(extras.omitted ?? [], offset, size)) return undefined;
  return { id, size, offset, omitted: extras.omitted, chunks: list, listOnly: extras.list_only };
}

/** For each blob whose transfer was cut short, how many bytes the receiver already has. */
export const offsetsSchema = z.record(idSchema, z.int().min(0));

export type Offsets = Readonly<z.output<typeof offsetsSchema>>;

/** What a header says besides the blob's id, size and offset. */
export type BlobExtras = Pick<BlobHeader, "omitted" | "chunks" | "listOnly">;

/**
 * Yields the frames of those blobs that the store has. The buffers are of one size, however large or small the blobs
 * are.
 */
export async function* blobFrames(
  objects: ObjectStore,
  ids: Iterable<string>,
  offsets: Offsets,
  extrasOf: (id: string, size: number, offset: number) => BlobExtras | undefined = () => undefined,
) {
  const slicer = new TimeSlicer();
  let buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  let filled = 0;
  async function* sendBuffer() {
    yield buffer.subarray(0, filled);
    [buffer, filled] = [Buffer.allocUnsafe(BUFFER_BYTES), 0];
    if (slicer.due) await slicer.yield();
  }
  for (const id of ids) {
    const reader = objects.open(id);
    if (reader === null) continue;
    try {
      const { size } = reader;
      const asked = offsets[id] ?? 0;
      const offset = asked <= size ? asked : 0;
      const extras = extrasOf(id, size, offset);
      if (extras === undefined) {
        // The same bytes that `frame` would produce, at a fraction of the cost. An id needs no escaping.
        const header = `{"id":"${id}","size":${size},"offset":${offset}}`;
        if (filled + 4 + header.length > BUFFER_BYTES) yield* sendBuffer();
        filled = buffer.writeUInt32BE(header.length, filled);
        filled += buffer.write(header, filled, "latin1");
      } else {
        const { omitted, chunks, listOnly } = extras;
        if (filled > 0) yield* sendBuffer();
        yield frame({ id, size, offset, omitted, chunks: chunks && formatList(chunks), list_only: listOnly });
        if (listOnly) continue;
      }
      let position = offset;
      for (const [start, end] of [...(extras?.omitted ?? []), [size, size] as const]) {
        while (position < start) {
          if (filled === BUFFER_BYTES) yield* sendBuffer();
          const length = reader.read(buffer.subarray(filled, filled + start - position), position);
          filled += length;
          position += length;
        }
        position = end;
      }
    } finally {
      reader.close();
    }
  }
  if (filled > 0) yield buffer.subarray(0, filled);
}
