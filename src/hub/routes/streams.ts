import * as z from "zod";
import { DOMAIN_NAME } from "../../common/domain-name.ts";
import { idSchema } from "../../core/model/ids.ts";
import { blobFrames, offsetsSchema } from "../../core/transfer/wire/blob-stream.ts";
import { commitDeltasOf, decodeCommitDeltas, encodeCommitDeltas } from "../../core/transfer/wire/commit-deltas.ts";
import type { RepositoryRoute } from "../http/route.ts";
import { objectIdsSchema, wantsSchema } from "./sync.ts";

const moveSchema = z.object({
  branch: z.string(),
  from: idSchema.nullable(),
  to: idSchema.nullable(),
  force: z.boolean().default(false),
  domain: z.string().regex(DOMAIN_NAME).optional(),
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
      const { object_ids, offsets } = exchange.body(objectIdsSchema.extend({ offsets: offsetsSchema.prefault({}) }));
      return exchange.frames(blobFrames(objects, object_ids, offsets));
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
