import { newestFirst } from "../../model/graph.ts";
import type { Repository } from "../../repository/repository.ts";
import { readerOf } from "../../store/history-reader.ts";
import { BlobOrder, commitDeltasOf } from "../wire/commit-deltas.ts";

/** The commits that `tip` has and `held` do not, parents first, and the blobs that they bring in. */
export async function outgoing(repo: Repository, tip: string, held: readonly string[]) {
  const commits = [...newestFirst(repo.commits, [tip], held)].map(({ id }) => id).reverse();
  const blobs = new BlobOrder();
  for await (const { changes } of commitDeltasOf(readerOf(repo), commits)) blobs.add(changes);
  return { commits, blobs: [...blobs.ids()] };
}
