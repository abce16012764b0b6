import { createHash } from "node:crypto";
import { refusal } from "../../errors.ts";
import { Chunker, type ChunkRef, encodeChunkList, LARGE_BYTES } from "../chunker.ts";
import type { ChunkStore, Origin } from "./chunks.ts";
import type { Effort } from "./codecs/compression.ts";
import { compressibility, EFFORT } from "./codecs/compression.ts";
import { isGzip } from "./codecs/gzip.ts";
import { pcmLayoutOf } from "./codecs/pcm-layout.ts";
import { encodeBytes } from "./content.ts";
import { type Encoded, MAX_BYTES } from "./packs/record.ts";

/** Scattered edits to a project file touch every chunk, so up to this size it is kept whole, for a repack's deltas. */
const MAX_WHOLE_BYTES = 32 << 20;
const MAX_CHUNKS = Math.floor(MAX_BYTES.object / 36);

export interface WrittenObject {
  readonly id: string;
  readonly size: number;
  /** Not called if the object is stored already. */
  encode(): Encoded;
}

/** Takes an object's content a part at a time. It holds a small object, and stores a large one's chunks as they come. */
export class ObjectWriter {
  readonly #hash = createHash("sha256");
  readonly #list: ChunkRef[] = [];
  #held: Buffer[] = [];
  #size = 0;
  #chunker: Chunker | undefined;
  #staysWhole: boolean | undefined;

  /** `expectsRepack` says whether the store will be searched for deltas. */
  constructor(
    private readonly chunks: ChunkStore,
    private readonly origin: Origin,
    private readonly expectsRepack: boolean,
  ) {}

  push(bytes: Uint8Array): void {
    this.#hash.update(bytes);
    this.#size += bytes.length;
    if (this.#chunker !== undefined) this.#chunker.push(bytes);
    else {
      this.#held.push(Buffer.from(bytes));
      if (this.#size <= LARGE_BYTES) return;
      this.#staysWhole ??= this.expectsRepack && suitsDeltas(this.#head());
      if (!this.#staysWhole || this.#size > MAX_WHOLE_BYTES) this.#startChunking();
    }
  }

  end(effort: Effort = EFFORT.thorough): WrittenObject {
    this.#chunker?.end();
    const encode = (): Encoded =>
      this.#chunker === undefined
        ? encodeBytes(Buffer.concat(this.#held), effort)
        : { encoding: "chunks", payload: encodeChunkList(this.#list) };
    return { id: this.#hash.digest("hex"), size: this.#size, encode };
  }

  #head(): Buffer {
    return Buffer.concat(this.#held, LARGE_BYTES);
  }

  #startChunking(): void {
    const layout = pcmLayoutOf(this.#head());
    let position = 0;
    this.#chunker = new Chunker((chunk) => {
      if (this.#list.push(this.chunks.write(chunk, layout, position, this.origin)) > MAX_CHUNKS) {
        throw refusal(
          "too-large",
          "A file is over the compact store's limit of about 120 GiB.",
          "Split it, or ignore it.",
        );
      }
      position += chunk.length;
    });
    for (const bytes of this.#held.splice(0)) this.#chunker.push(bytes);
  }
}

function suitsDeltas(head: Buffer): boolean {
  return isGzip(head) || (pcmLayoutOf(head) === null && compressibility(head) < 0.6);
}
