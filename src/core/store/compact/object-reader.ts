import { defined } from "../../../common/defined.ts";
import { sum } from "../../../common/sum.ts";
import { type ChunkRef, decodeChunkList } from "../chunker.ts";
import type { ObjectReader } from "../store.ts";
import type { ChunkStore } from "./chunks.ts";
import { lowerBound } from "./packs/pack.ts";
import { damagedRecord, decoding, type StoredRecord } from "./packs/record.ts";

/** An object's content as parts that can be read in any order. Only a whole one is checked against its id. */
export interface Parts {
  readonly record: StoredRecord;
  readonly list: readonly ChunkRef[];
  read(index: number): Buffer;
}

/** The list in a record whose encoding is `chunks`. */
export function chunkListIn(record: StoredRecord): ChunkRef[] {
  return decoding(record, (payload) => {
    const list = decodeChunkList(payload);
    if (list === null || list.length === 0 || sum(list.map(({ size }) => size)) !== record.size) {
      throw new Error("its list of chunks is malformed");
    }
    return list;
  });
}

export function chunkedParts(record: StoredRecord, chunks: ChunkStore): Parts {
  const list = chunkListIn(record);
  return {
    record,
    list,
    read(index) {
      const { id, size } = defined(list[index]);
      const chunk = chunks.readPart(id);
      if (chunk?.length !== size) throw damagedRecord(record, `its chunk ${id} is missing`);
      return chunk;
    },
  };
}

export function wholeParts(record: StoredRecord, content: Buffer): Parts {
  return { record, list: [{ id: record.id, size: record.size }], read: () => content };
}

export function readerOfParts({ record, list, read }: Parts): ObjectReader {
  let end = 0;
  const ends = Float64Array.from(list, ({ size }) => {
    end += size;
    return end;
  });
  let last: { index: number; bytes: Buffer } | undefined;
  return {
    size: record.size,
    read(target, position) {
      const index = lowerBound(ends, position + 1);
      if (last?.index !== index) last = { index, bytes: read(index) };
      return last.bytes.copy(target, 0, position - (defined(ends[index]) - last.bytes.length));
    },
    close() {},
  };
}
