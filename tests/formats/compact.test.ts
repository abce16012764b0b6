// What the compact format, and version 2 of the autosave and hub formats, have left on users' disks. The stored files are
// never made anew: a change of format needs a migration, and another such file.
import { hash } from "node:crypto";
import { expect, test } from "vitest";
import { cloneInto, hubStorage } from "../support/hub.ts";
import { ENCODINGS, recordsIn } from "../support/packs.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";
import stored from "./version-2.json" with { type: "json" };

async function openVersion2() {
  const repo = await startScenario({ init: false });
  repo
    .at("..")
    .write(Object.fromEntries(Object.entries(stored.files).map(([path, text]) => [path, Buffer.from(text, "base64")])));
  return repo;
}

const hashesIn = (repo, paths) => Object.fromEntries(paths.map((path) => [path, hash("sha256", repo.bytes(path))]));

async function expectEveryCommit(repo): Promise<void> {
  for (const [target, files] of Object.entries(stored.commits)) {
    await repo.call("checkout", { target, force: true });
    expect([hashesIn(repo, Object.keys(files)), await repo.dirty()]).toEqual([files, CLEAN]);
  }
}

test("a compact repository with every encoding opens whole, with its autosave, and converts back", async () => {
  const repo = await openVersion2();
  const records = [".muse", ".muse/local/autosave"].flatMap((store) => recordsIn(repo.path(store)));
  expect(new Set(records.map(({ encoding }) => encoding))).toEqual(new Set(ENCODINGS));
  for (const off of [false, true]) {
    if (off) await repo.call("compact", { off });
    expect(await repo.call("verify")).toMatchObject({ all_ok: true, compact: !off });
    expect(await repo.call("stash.list")).toHaveLength(1);
    await expectEveryCommit(repo);
    await repo.call("autosave.restore", { checkpoint: "1" });
    expect(hashesIn(repo, ["take.wav"])).toEqual(stored.autosaved);
  }
});

test("version 2 of a hub opens whole", async () => {
  const repo = await openVersion2();
  const storage = await hubStorage(repo);
  const url = await storage.listen();
  await expectEveryCommit(await cloneInto(await storage.member("ada", url), `${url}/ada/song`));
});
