import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { noise, punchedIn } from "../support/content.ts";
import { cloneInto, hubStorage, publish } from "../support/hub.ts";
import { startRelay } from "../support/loopback.ts";
import { bytesBelow, damageRecord, recordsIn } from "../support/packs.ts";
import { startScenario } from "../support/scenario.ts";

const TAKE = noise(1, 6e6);

test.for([false, true])("only missing chunks travel, either way (compact: %s)", async (compact) => {
  const storage = await hubStorage(await startScenario({ init: false }));
  const relay = await startRelay(await storage.listen());
  const url = `${relay.url}/alice/song`;
  const alice = await storage.member("alice", relay.url);
  await alice.call("config.set", { key: "init.compact", value: String(compact) });
  await publish(alice, url, { "take.wav": TAKE });
  const copy = await cloneInto(alice.at("../copy"), url);
  const cost = async (direction, run) => {
    const before = relay.bytes[direction];
    await run();
    return relay.bytes[direction] - before;
  };
  const longer = Buffer.concat([TAKE, noise(2, 1e6)]);
  await alice.commit({ "take.wav": null, "renamed.wav": longer });
  await alice.commit({ "renamed.wav": punchedIn(longer, 1) });
  expect(await cost("up", () => alice.call("push"))).toBeLessThan(1.6e6);
  expect(await cost("down", () => copy.call("pull"))).toBeLessThan(1.6e6);
  expect(await cost("down", () => cloneInto(alice.at("../late"), url))).toBeLessThan(7.7e6);
  expect(bytesBelow(storage.data)).toBeLessThan(7.7e6);

  // The hub asks again for a chunk that has gone bad.
  const blobs = `${storage.data}/blobs/${readdirSync(`${storage.data}/blobs`).find((name) => name !== "drafts")}`;
  for (const { id } of recordsIn(blobs)
    .filter(({ kind }) => kind === "chunk")
    .slice(0, 3))
    damageRecord(blobs, "chunk", id);
  await alice.commit({ "renamed.wav": punchedIn(longer, 2) });
  await alice.call("push");
  await copy.call("pull");
  expect(copy.bytes("renamed.wav").equals(punchedIn(longer, 2))).toBe(true);
});
