import * as z from "zod";
import { type ChunkRef, LARGE_BYTES } from "../../store/chunker.ts";
import { chunkListFor } from "../../store/file-content.ts";
import type { ObjectStore } from "../../store/store.ts";
import type { BlobExtras, Offsets } from "../wire/blob-stream.ts";
import { rangesToOmit } from "../wire/omissions.ts";
import { batchesOf, type Routes } from "./routes.ts";

/** The hub reads each chunk before it says that it has it, so a request covers about a gigabyte. */
const CHUNKS_PER_REQUEST = 15_000;

const replySchema = z.object({ missing: z.array(z.int()) });

/** Finds out which chunks of a push's large blobs need not be sent. */
export class ChunkNegotiation {
  readonly #lists = new Map<string, readonly ChunkRef[]>();

  /** `sharesHistory` says whether the hub is known to have any of our commits. */
  constructor(
    private readonly routes: Routes,
    private readonly objects: ObjectStore,
    private readonly sharesHistory: boolean,
  ) {}

  /** `sizes` has the blobs in the order that they will be sent, since a later one may use an earlier one's chunks. */
  async extrasFor(sizes: ReadonlyMap<string, number>, offsets: Offsets): Promise<Map<string, BlobExtras>> {
    const large = [...sizes].flatMap(([id, size]) => (size > LARGE_BYTES ? id : []));
    const extras = new Map<string, BlobExtras>();
    // Listing a plain file's chunks means reading it twice, which a first push of one file could not gain from.
    if (!this.sharesHistory && large.length < 2) return extras;
    const lists = large.map((id, done) => {
      this.routes.http.requester.task.progress("Comparing large files", done, large.length);
      return [id, this.#listOf(id)] as const;
    });
    const missing = await this.#missingAmong([...new Set(lists.flatMap(([, list]) => list.map(({ id }) => id)))]);
    for (const [id, chunks] of lists) {
      const omitted = rangesToOmit(chunks, offsets[id] ?? 0, (chunk) => !missing.has(chunk));
      if (omitted.length > 0) extras.set(id, { omitted, chunks });
      for (const chunk of chunks) missing.delete(chunk.id);
    }
    return extras;
  }

  #listOf(id: string): readonly ChunkRef[] {
    const list = this.#lists.get(id) ?? chunkListFor(this.objects, id, this.routes.http.requester.task);
    this.#lists.set(id, list);
    return list;
  }

  async #missingAmong(ids: readonly string[]): Promise<Set<string | undefined>> {
    const { routes } = this;
    const missing = new Set<string | undefined>();
    for (const batch of batchesOf(ids, CHUNKS_PER_REQUEST)) {
      const msgpack = { chunk_ids: Buffer.from(batch.join(""), "hex") };
      const reply = await routes.http.callOnce(
        routes.request("POST", "stream/filter-chunks", { msgpack }),
        replySchema,
      );
      for (const index of reply.missing) missing.add(batch[index]);
    }
    return missing;
  }
}
