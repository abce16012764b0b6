// `tests/formats` opens what version 1 really stored. This checks what the migration then makes of a longer history.
import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { openStorage } from "../../src/hub/storage/storage.ts";
import { noise, punchedIn } from "../support/content.ts";
import { bundleOf } from "../support/forged-history.ts";
import { cloneInto, hubStorage } from "../support/hub.ts";
import { bytesBelow } from "../support/packs.ts";
import { usePostgres } from "../support/postgres.ts";
import { startScenario } from "../support/scenario.ts";

const newDatabase = usePostgres();

test.for(["disk", "PostgreSQL"])(
  "version 1 on %s gets packs and edits, also after a migration was cut short",
  async (kind, context) => {
    const scenario = await startScenario({ init: false });
    const storage = await hubStorage(scenario, kind === "disk" ? undefined : await newDatabase(context));
    const { repo_id } = await storage.admin.createRepository("ada/song", {});
    const data = scenario.at(storage.data);
    const { records } = await openStorage(storage, { create: false });
    const takes = [1, 2, 3].map((seed) => punchedIn(noise(1, 2e6), seed));
    let parents = [];
    for (const take of takes) {
      const { id, commits, snapshots } = bundleOf({ "take.wav": take }, parents);
      data.write({ [`blobs/${repo_id}/objects/${hashOf(take).replace(/^../, "$&/")}`]: take });
      await records.add([
        {
          collection: `snapshots/${repo_id}`,
          key: snapshots[0].snapshot_id,
          text: JSON.stringify(snapshots[0].manifest),
        },
        { collection: `commits/${repo_id}`, key: id, text: JSON.stringify(commits[0]) },
      ]);
      parents = [id];
    }
    await records.swap(`branches/${repo_id}`, "main", null, JSON.stringify({ name: "main", commit_id: parents[0] }));
    const marker = JSON.parse(data.read("hub.json"));
    for (const [at, older] of [{ version: 1 }, { migrating: true }].entries()) {
      data.write({ "hub.json": JSON.stringify({ ...marker, ...older }) });
      const notices = [];
      const url = await storage.listen({ onNotice: (message) => notices.push(message) });
      expect([notices.length, JSON.parse(data.read("hub.json"))]).toEqual([1, marker]);
      expect(bytesBelow(data.path("blobs"))).toBeLessThan(3e6);
      expect((await records.list(`snapshots/${repo_id}`)).map((text) => text[0]).sort()).toEqual(["[", "[", "{"]);
      const copy = await cloneInto((await storage.member("ada", url)).at(`copy${at}`), `${url}/ada/song`);
      expect([copy.bytes("take.wav").equals(takes[2]), (await copy.call("verify")).all_ok]).toEqual([true, true]);
    }
    await records.close();
  },
);
