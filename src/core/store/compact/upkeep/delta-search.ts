import { defined } from "../../../../common/defined.ts";
import { EFFORT } from "../codecs/compression.ts";
import { splitGzip } from "../codecs/gzip.ts";
import {
  baseOf,
  ContentDecoder,
  encodeDelta,
  encodeWhole,
  isDelta,
  MAX_DELTA_DEPTH,
  type Unwrapped,
} from "../content.ts";
import { isRepacked } from "../packs/pack-folder.ts";
import { baseIdOf, MAX_BYTES, type StoredRecord } from "../packs/record.ts";
import type { Rewrite } from "./rewrite.ts";

/** A delta of less than this share of its content cannot lose to compression, so none is tried. */
const TINY_SHARE = 1 / 500;

interface Written {
  readonly source: StoredRecord;
  readonly record: StoredRecord;
  readonly depth: number;
}

/** Writes the objects of a rewrite, each as a delta from an earlier one where that is smaller. */
export class DeltaSearch {
  readonly #written = new Map<string, Written>();
  readonly #decoder = new ContentDecoder();
  /** The last object that was read. It is nearly always the next one's base. */
  #last: { id: string; unwrapped: Unwrapped } | undefined;

  /** `opensGzip` says whether to look for recipes, which is slow. */
  constructor(
    private readonly rewrite: Rewrite,
    private readonly opensGzip: boolean,
  ) {}

  /** Without a `similarId`, a delta keeps its base if that was written. */
  write(source: StoredRecord, similarId = isDelta(source) ? baseIdOf(source) : undefined): void {
    const base = this.#usableBase(similarId);
    const record = this.rewrite.attempt(source, () => this.#write(source, base));
    if (record === null) return;
    this.#written.set(source.id, { source, record, depth: isDelta(record) ? defined(base).depth + 1 : 0 });
  }

  #usableBase(id: string | undefined): Written | undefined {
    const base = id === undefined ? undefined : this.#written.get(id);
    if (base === undefined || base.record.encoding === "chunks" || base.depth >= MAX_DELTA_DEPTH) return undefined;
    return base.record.pack === this.rewrite.drafts.current ? base : undefined;
  }

  #write(source: StoredRecord, base: Written | undefined): StoredRecord {
    const { rewrite } = this;
    const isFinal = isRepacked(source.pack) || !this.opensGzip;
    const hasSameBase =
      isDelta(source) && base?.source.pack === source.pack && base.source.offset === baseOf(source).offset;
    if (source.encoding === "chunks" || hasSameBase || (base === undefined && isFinal && !isDelta(source))) {
      return rewrite.copy(source);
    }
    const baseContent = base && this.#contentOf(base);
    const stored = this.#decoder.unwrap(source);
    const unwrapped = (isFinal ? null : splitGzip(stored.content, MAX_BYTES.object)) ?? stored;
    this.#last = { id: source.id, unwrapped };
    const delta = base && baseContent ? encodeDelta(unwrapped, base.source.id, baseContent) : null;
    if (delta !== null && delta.payload.length < TINY_SHARE * unwrapped.content.length)
      return rewrite.reencode(source, delta);
    const whole = unwrapped === stored && !isDelta(source) ? null : encodeWhole(unwrapped, EFFORT.thorough);
    if (delta !== null && delta.payload.length < (whole?.payload ?? source).length)
      return rewrite.reencode(source, delta);
    return whole === null ? rewrite.copy(source) : rewrite.reencode(source, whole);
  }

  #contentOf({ source, record }: Written): Buffer {
    return (this.#last?.id === source.id ? this.#last.unwrapped : this.#decoder.unwrap(record)).content;
  }
}
