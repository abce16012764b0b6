import { sum } from "../../../common/sum.ts";
import type { HistorySource } from "../remote.ts";
import { decodeCommitDeltas } from "../wire/commit-deltas.ts";
import { FRAMES_TYPE } from "../wire/frames.ts";
import { retrying } from "./retry.ts";
import { batchesOf, type Routes } from "./routes.ts";

const IDS_PER_REQUEST = 50_000;
const LARGE_PER_REQUEST = 100;

/** `sharesChunks` says whether the hub can leave out the chunks that are here already. */
export function streamedSource(routes: Routes, sharesChunks: boolean): HistorySource {
  const { http } = routes;
  const open = async (route: string, json: object) =>
    (await http.open(routes.request("POST", route, { json, accept: FRAMES_TYPE }))).body;
  return {
    readHistory: (want, have, take) =>
      retrying(http.requester, async () => take(decodeCommitDeltas(await open("stream/get-history", { want, have })))),
    readBlobs(receiver) {
      const read = async () => {
        for (const object_ids of batchesOf(receiver.awaited, IDS_PER_REQUEST)) {
          const request = { object_ids, offsets: receiver.offsets(), ...(sharesChunks && { list_large: true }) };
          await receiver.receive(await open("stream/get-objects", request));
        }
        const offsets = receiver.offsets();
        for (const batch of batchesOf([...receiver.omissions(offsets)], LARGE_PER_REQUEST)) {
          const request = { object_ids: batch.map(([id]) => id), offsets, omitted: Object.fromEntries(batch) };
          await receiver.receive(await open("stream/get-objects", request));
        }
      };
      return retrying(http.requester, read, {
        progress: () => receiver.stored + sum(Object.values(receiver.offsets())),
      });
    },
  };
}
