import { sum } from "../../../common/sum.ts";
import type { Source } from "../remote.ts";
import { decodeSteps } from "../wire/commit-deltas.ts";
import { FRAMES_TYPE } from "../wire/frames.ts";
import { retrying } from "./retry.ts";
import { batchesOf, type Routes } from "./routes.ts";

const IDS_PER_REQUEST = 50_000;

export function streamedSource(routes: Routes): Source {
  const { http } = routes;
  const open = async (route: string, json: object) =>
    (await http.open(routes.request("POST", route, { json, accept: FRAMES_TYPE }))).body;
  return {
    readHistory: (want, have, take) =>
      retrying(http.asker, async () => take(decodeSteps(await open("stream/get-history", { want, have })))),
    readBlobs(inbox) {
      const read = async () => {
        for (const object_ids of batchesOf(inbox.awaited, IDS_PER_REQUEST)) {
          await inbox.receive(await open("stream/get-objects", { object_ids, offsets: inbox.offsets() }));
        }
      };
      return retrying(http.asker, read, { progress: () => inbox.stored + sum(Object.values(inbox.offsets())) });
    },
  };
}
