import { TimeSlicer } from "../../../common/time-slicer.ts";
import { hashOf } from "../../model/ids.ts";
import { MAX_CHUNK_BYTES } from "../chunker.ts";
import type { PartialFiles } from "../partial-files.ts";
import type { ImportOutcome, ObjectImport, Store } from "../store.ts";
import type { CompactObjects } from "./objects.ts";

/** After this much, what has arrived is published, so that a transfer which is killed loses no more. */
const BATCH_BYTES = 32 << 20;
/** A large object resumes by itself, but the small ones before it would wait unpublished for as long as it takes. */
const WAITING_BYTES = 256 << 10;

/** Writes incoming objects into packs. No pack is visible before it is durable, so every import is durable. */
export class CompactImport implements ObjectImport {
  readonly #slicer = new TimeSlicer();
  #batchBytes = 0;
  #smallBytes = 0;

  constructor(
    private readonly store: Pick<Store, "flush" | "discard">,
    private readonly objects: CompactObjects,
    private readonly partials: PartialFiles,
  ) {}

  offsets(): Record<string, number> {
    return this.partials.offsets();
  }

  async add(id: string, bytes: Uint8Array): Promise<boolean> {
    if (hashOf(bytes) !== id) return false;
    const { push, accept } = this.#startObject();
    // A hub has other requests to answer meanwhile.
    for (let at = 0; at < bytes.length; at += MAX_CHUNK_BYTES) {
      push(bytes.subarray(at, at + MAX_CHUNK_BYTES));
      if (this.#slicer.due) await this.#slicer.yield();
    }
    this.#smallBytes += bytes.length;
    await accept();
    return true;
  }

  async addStream(id: string, offset: number, rest: AsyncIterable<Uint8Array>): Promise<ImportOutcome> {
    if (this.#smallBytes >= WAITING_BYTES) await this.finish();
    return this.partials.receive(id, offset, this.#sliced(rest), this.#startObject());
  }

  async finish(): Promise<void> {
    [this.#batchBytes, this.#smallBytes] = [0, 0];
    try {
      await this.store.flush();
    } finally {
      this.store.discard();
    }
  }

  #startObject() {
    const origin = { time: Date.now() };
    const writer = this.objects.startObject(origin);
    return {
      push: (bytes: Uint8Array) => writer.push(bytes),
      accept: async () => {
        const object = writer.end();
        this.objects.addObject(object, origin);
        this.#batchBytes += object.size;
        if (this.#batchBytes >= BATCH_BYTES) await this.finish();
      },
    };
  }

  async *#sliced(parts: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const bytes of parts) {
      yield bytes;
      if (this.#slicer.due) await this.#slicer.yield();
    }
  }
}
