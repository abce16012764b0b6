import { readdirSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { filesBelow } from "../../src/core/disk/files.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { openStore } from "../../src/core/store/open.ts";
import { noise } from "../support/content.ts";
import { cloneInto, hubStorage, publish, userIn } from "../support/hub.ts";
import { startRelay } from "../support/loopback.ts";
import { startScenario } from "../support/scenario.ts";

const MB = 1 << 20;

/** Two megabytes of small files and then twelve in one, so that a cut after ten falls inside the large one. */
const FILES = {
  ...Object.fromEntries(Array.from({ length: 32 }, (_, at) => [`small/${at}.wav`, noise(at, MB / 16)])),
  "take.wav": noise(99, 12 * MB),
};

const partialBytes = (folder: string) =>
  filesBelow(folder)
    .filter((path) => /incoming\/v1\/\w{64}$/.test(path))
    .reduce((sum, path) => sum + statSync(`${folder}/${path}`).size, 0);

function expectSoundObjects(folder: string): void {
  const packed =
    readdirSync(folder).includes("blobs") && readdirSync(`${folder}/blobs`).find((name) => name !== "drafts");
  const { objects } = openStore(packed ? `${folder}/blobs/${packed}` : `${folder}/.muse`, null, "compact");
  expect(objects.ids().length).toBeGreaterThanOrEqual(32);
  for (const id of objects.ids()) expect(hashOf(objects.read(id))).toBe(id);
}

function expectAllFiles(copy): void {
  for (const [path, bytes] of Object.entries(FILES)) expect(copy.bytes(path).equals(bytes), path).toBe(true);
}

test.for(["hub", "client"])("killing the %s in a push, and then in a clone, costs only the rest", async (victim) => {
  const scenario = await startScenario({ ownDaemon: victim === "client" });
  const storage = await hubStorage(scenario);
  let hub = await storage.spawn();
  const relay = await startRelay(hub.url);
  const url = `${relay.url}/alice/demo`;
  const alice = userIn(scenario, "alice", { MUSE_RETRIES: "0" });
  await alice.call("auth.login", { hub: relay.url, token: await storage.tokenFor("alice") });
  const first = await publish(alice, url, { a: "1" });
  await alice.commit(FILES);

  /** Gives the bytes that the second try needed. */
  async function interrupt(direction, receiver: string, command: string[]) {
    const stalled = relay.stallAfter(direction, 10 * MB);
    const outcome = alice.muse(...command);
    await stalled;
    await expect.poll(() => partialBytes(receiver)).toBeGreaterThan(7.5 * MB);
    if (victim === "hub") await hub.end("SIGKILL");
    else process.kill((await alice.call("daemon.info")).pid, "SIGKILL");
    relay.cut();
    expect((await outcome).exitCode).toBe(3);
    if (victim === "hub") {
      hub = await storage.spawn();
      relay.target = hub.url;
    }
    expectSoundObjects(receiver);
    if (direction === "up") expect(await alice.ok("plumbing", "ls-remote")).toContain(first);
    // As if this file had been half written.
    else alice.write({ "../copy/small/0.wav": "" });
    const before = relay.bytes[direction];
    await alice.ok(...command);
    return relay.bytes[direction] - before;
  }

  expect(await interrupt("up", storage.data, ["push"])).toBeLessThan(4.6 * MB);
  const copy = alice.at("../copy");
  expect(await interrupt("down", copy.root, ["clone", url, copy.root])).toBeLessThan(4.6 * MB);
  expectAllFiles(copy);
  expect(partialBytes(scenario.sandbox)).toBe(0);
});

test("a dropped connection is taken up again within the command, which holds no lock meanwhile", async () => {
  const scenario = await startScenario({ init: false });
  const storage = await hubStorage(scenario);
  const relay = await startRelay(await storage.listen());
  const alice = await storage.member("alice", relay.url);
  await publish(alice, `${relay.url}/alice/demo`, { a: "1" });
  const copy = await cloneInto(alice.at("../copy"), `${relay.url}/alice/demo`);
  await alice.commit(FILES);
  for (const [user, method, direction, receiver] of [
    [alice, "push", "up", storage.data],
    [copy, "pull", "down", copy.root],
  ]) {
    const stalled = relay.stallAfter(direction, 10 * MB);
    const running = user.call(method);
    await stalled;
    await expect.poll(() => partialBytes(receiver)).toBeGreaterThan(7.5 * MB);
    await user.call("branch", { names: ["meanwhile"] });
    relay.cut();
    await running;
    expect(relay.bytes[direction]).toBeLessThan(15 * MB);
  }
  expectAllFiles(copy);
});

test("a cancelled clone carries on to where the branch is now, and keeps the user's own files", async () => {
  const scenario = await startScenario({ init: false });
  const storage = await hubStorage(scenario);
  const relay = await startRelay(await storage.listen());
  const url = `${relay.url}/alice/demo`;
  const alice = await storage.member("alice", relay.url);
  await publish(alice, url, { "dropped.txt": "old\n", "take.wav": noise(1, 3 * MB) });
  const copy = alice.at("../copy");
  const abort = new AbortController();
  const stalled = relay.stallAfter("down", 2 * MB);
  const running = copy.call("clone", { url, directory: "." }, { signal: abort.signal });
  await stalled;
  await expect.poll(() => partialBytes(copy.root)).toBeGreaterThan(MB);
  abort.abort();
  await expect(running).rejects.toMatchObject({ code: "cancelled" });
  await expect.poll(() => copy.read("dropped.txt")).toBe("old\n");

  copy.write({ "mine.txt": "notes\n" });
  await alice.commit({ "dropped.txt": null });
  await alice.call("push");
  await cloneInto(copy, url);
  expect(await copy.dirty()).toEqual({ added: ["mine.txt"], modified: [], deleted: [] });
});
