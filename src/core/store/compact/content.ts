// Encodes the content of an object or chunk as one record, and decodes it again.
import { BoundedCache } from "../../../common/bounded-cache.ts";
import { hashOf } from "../../model/ids.ts";
import { compress, decompress, type Effort } from "./codecs/compression.ts";
import { applyDelta, deltaBetween } from "./codecs/delta.ts";
import { joinGzip } from "./codecs/gzip.ts";
import { decodePcm, encodePcm } from "./codecs/pcm.ts";
import { type PcmLayout, pcmLayoutOf } from "./codecs/pcm-layout.ts";
import type { Encoded, StoredRecord } from "./packs/record.ts";
import { baseIdOf, damagedRecord, decoding, MAX_BYTES } from "./packs/record.ts";

/** The most deltas that may lie between a record and a whole one. */
export const MAX_DELTA_DEPTH = 50;
const CACHED_BYTES = 24 << 20;
const ID_BYTES = 32;

/** What deltas are made between: an object's bytes, or for a gzip file with a recipe, the content inside it. */
export interface Unwrapped {
  readonly content: Buffer;
  readonly recipe: Buffer | null;
}

export const isDelta = ({ encoding }: StoredRecord) => encoding === "delta" || encoding === "gzip-delta";

/**
 * Encodes bytes on their own. `position` is where they lie in a file of that `layout`. The result has been decoded and
 * compared, because the file that they came from may be gone by the next read.
 */
export function encodeBytes(
  bytes: Buffer,
  effort: Effort,
  layout: PcmLayout | null = pcmLayoutOf(bytes),
  position = 0,
): Encoded {
  const pcm = layout && encodePcm(bytes, layout, position);
  // Sound that hardly shrinks is often no sound at all, but a picture or a project's data inside the file.
  const plain = pcm !== null && pcm.length < 0.9 * bytes.length ? null : compress(bytes, effort);
  if (pcm !== null && (plain === null || pcm.length < plain.length) && decodePcm(pcm, bytes.length).equals(bytes)) {
    return { encoding: "pcm", payload: pcm };
  }
  const payload = plain ?? compress(bytes, effort);
  if (!decompress(payload, bytes.length).equals(bytes))
    throw new Error("Compressed content did not come back the same.");
  return { encoding: "plain", payload };
}

export function encodeWhole({ content, recipe }: Unwrapped, effort: Effort): Encoded {
  if (recipe === null) return encodeBytes(content, effort);
  return { encoding: "gzip", payload: Buffer.concat([...framed(recipe), compress(content, effort)]) };
}

/** Null if the two have too little in common. */
export function encodeDelta({ content, recipe }: Unwrapped, baseId: string, base: Buffer): Encoded | null {
  const delta = deltaBetween(base, content);
  if (delta === null || delta.length >= content.length) return null;
  const payload = Buffer.concat([
    Buffer.from(baseId, "hex"),
    ...(recipe === null ? [] : framed(recipe)),
    compress(delta),
  ]);
  return { encoding: recipe === null ? "delta" : "gzip-delta", payload };
}

function framed(recipe: Buffer): Buffer[] {
  return [Buffer.of(recipe.length >> 8, recipe.length & 0xff), recipe];
}

/** Decodes records. It remembers the bases of deltas, so that a run of versions costs one delta each. */
export class ContentDecoder {
  readonly #bases = new BoundedCache<Unwrapped>(CACHED_BYTES);

  /** The bytes that the record's id names. Throws if they do not match it. */
  read(record: StoredRecord): Buffer {
    const { content, recipe } = this.unwrap(record);
    const bytes = recipe === null ? content : decoding(record, () => joinGzip({ content, recipe }));
    if (bytes.length !== record.size || hashOf(bytes) !== record.id)
      throw damagedRecord(record, "it does not match its id");
    return bytes;
  }

  /** Checked only by the checksums of the records on the way. */
  unwrap(record: StoredRecord): Unwrapped {
    const deltas = [];
    let at = record;
    for (; isDelta(at) && this.#bases.get(placeOf(at)) === undefined; at = baseOf(at)) {
      if (deltas.push(at) > MAX_DELTA_DEPTH)
        throw damagedRecord(record, `it lies over more than ${MAX_DELTA_DEPTH} deltas`);
    }
    let result = this.#bases.get(placeOf(at)) ?? decode(at, null);
    if (deltas.length > 0) this.#remember(at, result);
    for (const delta of deltas.reverse()) result = this.#remember(delta, decode(delta, result.content));
    return result;
  }

  #remember(record: StoredRecord, value: Unwrapped): Unwrapped {
    return this.#bases.set(placeOf(record), value, value.content.length + 200);
  }
}

const placeOf = ({ pack, offset }: StoredRecord) => `${offset} ${pack.path}`;

/** A base lies earlier in the same pack, so deltas cannot form a circle, and a pack never needs another. */
export function baseOf(delta: StoredRecord): StoredRecord {
  const base = delta.pack.find(delta.kind, baseIdOf(delta)).find(({ offset }) => offset < delta.offset);
  if (base === undefined) throw damagedRecord(delta, "the base of its delta does not come before it");
  return base;
}

function decode(record: StoredRecord, base: Buffer | null): Unwrapped {
  const { encoding, kind, size } = record;
  return decoding(record, (payload) => {
    if (encoding === "pcm") return { content: decodePcm(payload, size), recipe: null };
    const hasRecipe = kind === "object" && (encoding === "gzip" || encoding === "gzip-delta");
    if (!hasRecipe && encoding !== "plain" && encoding !== "delta") throw new Error("its encoding does not fit it");
    const recipeAt = base === null ? 0 : ID_BYTES;
    const bodyAt = hasRecipe ? recipeAt + 2 + payload.readUInt16BE(recipeAt) : recipeAt;
    const limit = hasRecipe ? MAX_BYTES.object : size;
    const body = decompress(payload.subarray(bodyAt), limit);
    return {
      content: base === null ? body : applyDelta(base, body, limit),
      recipe: hasRecipe ? payload.subarray(recipeAt + 2, bodyAt) : null,
    };
  });
}
