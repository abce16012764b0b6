import { sum } from "../../../common/sum.ts";
import type { HistorySource } from "../remote.ts";
import { decodeCommitDeltas } from "../wire/commit-deltas.ts";
import { FRAMES_TYPE } from "../wire/frames.ts";
import { retrying } from "./retry.ts";
import { batchesOf, type Routes } from "./routes.ts";

const IDS_PER_REQUEST = 50_000;

export function streamedSource(routes: Routes): HistorySource {
  const { http } = routes;
  const open = async (route: string, json: object) =>
    (await http.open(routes.request("POST", route, { json, accept: FRAMES_TYPE }))).body;
  return {
    readHistory: (want, have, take) =>
      retrying(http.requester, async () => take(decodeCommitDeltas(await open("stream/get-history", { want, have })))),
    readBlobs(receiver) {
      const read = async () => {
        for (const object_ids of batchesOf(receiver.awaited, IDS_PER_REQUEST)) {
          await receiver.receive(await open("stream/get-objects", { object_ids, offsets: receiver.offsets() }));
        }
      };
      return retrying(http.requester, read, {
        progress: () => receiver.stored + sum(Object.values(receiver.offsets())),
      });
    },
  };
}
