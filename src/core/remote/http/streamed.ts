import * as z from "zod";
import { newestFirst } from "../../history/graph.ts";
import type { Repository } from "../../storage/repository.ts";
import type { RefUpdate, Source, Traffic } from "../remote.ts";
import { blobFrames } from "../wire/blob-stream.ts";
import { FRAMES_TYPE } from "../wire/frames.ts";
import { blobsIn, decodeSteps, encodeSteps, readerOf, stepsOf } from "../wire/steps.ts";
import { retrying } from "./retry.ts";
import { batchesOf, explainRefusedPush, type Routes } from "./routes.ts";

// The protocol between our own client and hub. Nothing in it has to fit in memory.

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
      return retrying(http.asker, read, { progress: () => inbox.stored + total(Object.values(inbox.offsets())) });
    },
  };
}

const total = (figures: readonly number[]) => figures.reduce((sum, figure) => sum + figure, 0);

/** The commits that `tip` has and `held` do not, parents first, and the blobs that they bring in. */
export async function outgoing(repo: Repository, tip: string, held: readonly string[]) {
  const commits = [...newestFirst(repo.commits, [tip], held)].map(({ id }) => id).reverse();
  const blobs = new Set<string>();
  for await (const { changes } of stepsOf(readerOf(repo), commits)) for (const id of blobsIn(changes)) blobs.add(id);
  return { commits, blobs: [...blobs] };
}

/** Blobs, then commits, then the ref: the hub takes each only once it has all that it needs. */
export async function pushStreamed(
  routes: Routes,
  repo: Repository,
  { branch, from, to, force }: RefUpdate,
  held: readonly string[],
): Promise<Traffic> {
  const { http } = routes;
  const { commits, blobs } = to === null ? { commits: [], blobs: [] } : await outgoing(repo, to, held);
  const sent = await uploadBlobs(routes, repo, blobs);
  if (commits.length > 0) {
    await retrying(http.asker, () => {
      const frames = encodeSteps(stepsOf(readerOf(repo), commits));
      return http.callOnce(routes.request("POST", "stream/put-history", { frames }), z.unknown());
    });
  }
  const msgpack = { branch, from, to, force, domain: repo.domain };
  await http
    .call(routes.request("POST", "refs", { msgpack }), z.object({ ok: z.literal(true) }))
    .catch((error: unknown) => Promise.reject(explainRefusedPush(error, branch)));
  return { commits: commits.length, ...sent };
}

/** Each try asks what is still lacking, so it sends only the rest. */
async function uploadBlobs(routes: Routes, repo: Repository, blobs: readonly string[]) {
  const { http } = routes;
  let first: { objects: number; bytes: number } | undefined;
  let left = 0;
  const upload = async () => {
    const { ids = blobs, offsets = {} } = (await routes.lacking(blobs)) ?? {};
    left = total(ids.map((id) => repo.objects.size(id) - (offsets[id] ?? 0)));
    first ??= { objects: ids.length, bytes: left };
    const { bytes } = first;
    async function* frames() {
      let done = bytes - left;
      for await (const chunk of blobFrames(repo.objects, ids, offsets)) {
        http.asker.task.progress("Sending files", done, bytes);
        done += chunk.length;
        yield chunk;
      }
    }
    if (ids.length > 0)
      await http.callOnce(routes.request("POST", "stream/put-objects", { frames: frames() }), z.unknown());
    return first;
  };
  return retrying(http.asker, upload, { progress: () => (first?.bytes ?? 0) - left });
}
