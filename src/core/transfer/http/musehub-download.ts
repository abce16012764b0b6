import { isPlainObject } from "../../../common/plain-object.ts";
import { refusal } from "../../errors.ts";
import { checkCommit } from "../../validation/records.ts";
import type { HistorySource } from "../remote.ts";
import { commitDeltasOfBundle } from "../wire/commit-deltas.ts";
import { bundleSchema, manifestsOf } from "../wire/records.ts";
import { batchesOf, type Routes } from "./routes.ts";

const MAX_WANTS = 1000;

/** MuseHub's `fetch`, whose one reply holds the commits and every blob that they name. */
export function museHubSource(routes: Routes): HistorySource {
  const blobs = new Map<string, Uint8Array>();
  return {
    async readHistory(wants, have, take) {
      for (const want of batchesOf(wants, MAX_WANTS)) {
        const bundle = await routes.http.call(
          routes.request("POST", "fetch", { msgpack: { want, have } }),
          bundleSchema,
        );
        for (const { object_id, content } of bundle.objects) blobs.set(object_id, content);
        if (bundle.commits.some((commit) => isPlainObject(commit) && !commit.snapshot_id)) {
          throw refusal(
            "hub-merge",
            "That history holds a commit that the hub made without recording any files.",
            "Fetch another branch with --branch, or have its owner push a history without that commit.",
          );
        }
        await take(commitDeltasOfBundle(bundle.commits.map(checkCommit), manifestsOf(bundle.snapshots)));
      }
    },
    async readBlobs(receiver) {
      for (const id of receiver.awaited) {
        const content = blobs.get(id);
        if (content !== undefined) await receiver.add(id, content);
      }
      await receiver.finish();
    },
  };
}
