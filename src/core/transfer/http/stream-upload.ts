import * as z from "zod";
import { sum } from "../../../common/sum.ts";
import type { Repository } from "../../repository/repository.ts";
import { readerOf } from "../../store/history-reader.ts";
import type { RefUpdate, TransferCounts } from "../remote.ts";
import { blobFrames } from "../wire/blob-stream.ts";
import { commitDeltasOf, encodeCommitDeltas } from "../wire/commit-deltas.ts";
import { ChunkNegotiation } from "./chunk-negotiation.ts";
import { outgoing } from "./outgoing.ts";
import { retrying } from "./retry.ts";
import { explainRefusedPush, type Routes } from "./routes.ts";

// Uploads a push to a hub that `muse hub serve` runs. Everything is streamed, so nothing has to fit in memory.

/** Sends blobs, then commits, then the ref. The hub accepts each only once it has everything that it depends on. */
export async function pushStreamed(
  routes: Routes,
  repo: Repository,
  { branch, from, to, force }: RefUpdate,
  { held, sharesChunks }: { readonly held: readonly string[]; readonly sharesChunks: boolean },
): Promise<TransferCounts> {
  const { http } = routes;
  const { commits, blobs } = to === null ? { commits: [], blobs: [] } : await outgoing(repo, to, held);
  const sent = await uploadBlobs(
    routes,
    repo,
    blobs,
    sharesChunks ? new ChunkNegotiation(routes, repo.objects, held.length > 0) : null,
  );
  if (commits.length > 0) {
    await retrying(http.requester, () => {
      const frames = encodeCommitDeltas(commitDeltasOf(readerOf(repo), commits));
      return http.callOnce(routes.request("POST", "stream/put-history", { frames }), z.unknown());
    });
  }
  const msgpack = { branch, from, to, force, domain: repo.domain };
  await http
    .call(routes.request("POST", "refs", { msgpack }), z.object({ ok: z.literal(true) }))
    .catch((error: unknown) => Promise.reject(explainRefusedPush(error, branch)));
  return { commits: commits.length, ...sent };
}

/** Each attempt first asks what the hub still lacks, and sends only that. */
async function uploadBlobs(
  routes: Routes,
  repo: Repository,
  blobs: readonly string[],
  negotiation: ChunkNegotiation | null,
) {
  const { http } = routes;
  let first: { objects: number; bytes: number } | undefined;
  let left = 0;
  const upload = async () => {
    const { ids = blobs, offsets = {} } = (await routes.lacking(blobs)) ?? {};
    const sizes = new Map(ids.map((id) => [id, repo.objects.size(id)]));
    const extras = await negotiation?.extrasFor(sizes, offsets);
    const omittedBytes = (id: string) => sum((extras?.get(id)?.omitted ?? []).map(([start, end]) => end - start));
    left = sum(Array.from(sizes, ([id, size]) => size - (offsets[id] ?? 0) - omittedBytes(id)));
    first ??= { objects: ids.length, bytes: left };
    const { bytes } = first;
    async function* frames() {
      let done = bytes - left;
      for await (const chunk of blobFrames(repo.objects, ids, offsets, (id) => extras?.get(id))) {
        http.requester.task.progress("Sending files", done, bytes);
        done += chunk.length;
        yield chunk;
      }
    }
    if (ids.length > 0)
      await http.callOnce(routes.request("POST", "stream/put-objects", { frames: frames() }), z.unknown());
    return first;
  };
  return retrying(http.requester, upload, { progress: () => (first?.bytes ?? 0) - left });
}
