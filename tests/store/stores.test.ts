import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { DiskWriter } from "../../src/core/disk/writer.ts";
import { readerOf } from "../../src/core/store/history-reader.ts";
import { createStore, openStore } from "../../src/core/store/open.ts";
import { commitDeltasOfBundle } from "../../src/core/transfer/wire/commit-deltas.ts";
import { manifestsOf } from "../../src/core/transfer/wire/records.ts";
import { HistoryCache, HostedHistory } from "../../src/hub/hosted-history.ts";
import { openStorage } from "../../src/hub/storage/storage.ts";
import { damageRecord, recordsIn } from "../support/packs.ts";
import { startScenario } from "../support/scenario.ts";
import { describeHistoryReader, describeStore } from "./contract.ts";

async function createLoose() {
  const folder = (await startScenario({ init: false })).root;
  createStore(folder, 0o022, "default");
  const disk = new DiskWriter(`${folder}/drafts`, 0o022);
  return {
    folder,
    disk,
    open: () => openStore(folder, disk, "default"),
    damage(kind, id) {
      const path =
        kind === "objects" ? `${folder}/objects/${id.slice(0, 2)}/${id.slice(2)}` : `${folder}/${kind}/${id}.json`;
      const bytes = readFileSync(path);
      bytes[0] ^= 1;
      writeFileSync(path, bytes);
    },
    foreignGc: () => rmSync(`${folder}/objects`, { recursive: true }),
  };
}

async function createCompact() {
  const folder = (await startScenario({ init: false })).root;
  const disk = new DiskWriter(`${folder}/drafts`, 0o022);
  return {
    folder,
    disk,
    open: () => openStore(folder, disk, "compact"),
    damage(kind, id) {
      const chunk = recordsIn(folder).findLast((record) => record.kind === "chunk");
      if (chunk === undefined) damageRecord(folder, kind.slice(0, -1), id);
      else damageRecord(folder, "chunk", chunk.id);
    },
    foreignGc: () => rmSync(`${folder}/objects`, { recursive: true, force: true }),
  };
}

describeStore("the loose store", createLoose);
describeStore("the compact store", createCompact);

describeHistoryReader("a repository", async ({ commits, snapshots }) => {
  const store = (await createLoose()).open();
  for (const manifest of manifestsOf(snapshots).values()) store.snapshots.write(manifest);
  store.commits.add(commits, []);
  return readerOf(store);
});

describeHistoryReader("a hub", async ({ commits, snapshots, objects }) => {
  const storage = await openStorage({ data: (await startScenario({ init: false })).path("hub") }, { create: true });
  onTestFinished(() => storage.records.close());
  const open = () => new HostedHistory(storage.records, new HistoryCache(), "repo", storage.objectsOf("repo"));
  const importing = storage.objectsOf("repo").startImport();
  for (const { object_id, content } of objects) await importing.add(object_id, content);
  await importing.finish();
  await open().receive(commitDeltasOfBundle(commits, manifestsOf(snapshots)));
  return open();
});
