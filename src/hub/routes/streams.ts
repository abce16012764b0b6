import * as z from "zod";
import { DOMAIN_NAME } from "../../common/domain-name.ts";
import { TimeSlicer } from "../../common/time-slicer.ts";
import { idSchema } from "../../core/model/ids.ts";
import { LARGE_BYTES } from "../../core/store/chunker.ts";
import { blobFrames, offsetsSchema } from "../../core/transfer/wire/blob-stream.ts";
import { commitDeltasOf, decodeCommitDeltas, encodeCommitDeltas } from "../../core/transfer/wire/commit-deltas.ts";
import { areInOrder, rangesSchema } from "../../core/transfer/wire/omissions.ts";
import type { RepositoryRoute } from "../http/route.ts";
import { objectIdsSchema, wantsSchema } from "./sync.ts";

const moveSchema = z.object({
  branch: z.string(),
  from: idSchema.nullable(),
  to: idSchema.nullable(),
  force: z.boolean().default(false),
  domain: z.string().regex(DOMAIN_NAME).optional(),
});

const objectsRequestSchema = objectIdsSchema.extend({
  offsets: offsetsSchema.prefault({}),
  list_large: z.boolean().default(false),
  omitted: z.record(idSchema, rangesSchema).prefault({}),
});

/** The ids one after another, 32 bytes each. The reply counts them from 0. */
const chunkIdsSchema = z.object({
  chunk_ids: z
    .instanceof(Uint8Array)
    .refine(({ length }) => length % 32 === 0, "expected ids of 32 bytes")
    .prefault(new Uint8Array()),
});

/** The extension that our own client uses. */
export const streamRoutes: readonly RepositoryRoute[] = [
  {
    method: "POST",
    path: "/stream/get-history",
    access: "read",
    async handle(exchange, { history }) {
      const { want, have } = exchange.body(wantsSchema);
      return exchange.frames(
        encodeCommitDeltas(commitDeltasOf(history, (await history.between(want, have)).reverse())),
      );
    },
  },
  {
    method: "POST",
    path: "/stream/get-objects",
    access: "read",
    handle(exchange, { objects }) {
      const { object_ids, offsets, list_large, omitted } = exchange.body(objectsRequestSchema);
      const extrasOf = (id: string, size: number, offset: number) => {
        const [ranges, chunks] = [omitted[id], list_large && size > LARGE_BYTES ? objects.storedChunkList(id) : null];
        if (chunks !== null) return { chunks, listOnly: true };
        return ranges !== undefined && areInOrder(ranges, offset, size) ? { omitted: ranges } : undefined;
      };
      return exchange.frames(blobFrames(objects, object_ids, offsets, extrasOf));
    },
  },
  {
    method: "POST",
    path: "/stream/filter-chunks",
    access: "user-read",
    async handle(exchange, { objects }) {
      const ids = Buffer.from(exchange.body(chunkIdsSchema).chunk_ids);
      const missing = [];
      const slicer = new TimeSlicer();
      for (let index = 0; 32 * index < ids.length; index++) {
        if (!objects.chunks?.has(ids.toString("hex", 32 * index, 32 * index + 32))) missing.push(index);
        if (slicer.due) await slicer.yield();
      }
      return { missing };
    },
  },
  {
    method: "POST",
    path: "/stream/put-objects",
    access: "push",
    async handle(exchange, repo) {
      const receiver = repo.receiver();
      await receiver.receive(exchange.incomingFrames());
      return { stored: receiver.stored };
    },
  },
  {
    method: "POST",
    path: "/stream/put-history",
    access: "push",
    handle: async (exchange, { history }) => ({
      stored: await history.receive(decodeCommitDeltas(exchange.incomingFrames())),
    }),
  },
  {
    method: "POST",
    path: "/refs",
    access: "push",
    async handle(exchange, repo) {
      await repo.moveBranch(exchange.body(moveSchema));
      return { ok: true };
    },
  },
];
