import { expect, test } from "vitest";
import { rawClient } from "../support/raw-client.ts";
import { startScenario } from "../support/scenario.ts";

const TEXT = "é one\r\ntwo\r\n";
const ENCODED = {
  "utf-8": Buffer.from(TEXT),
  "utf-8-bom": Buffer.from(`\ufeff${TEXT}`),
  "utf-16le": Buffer.from(`\ufeff${TEXT}`, "utf16le"),
  latin1: Buffer.from(TEXT, "latin1"),
};

test("a file reads as text in any encoding, and a buffer that holds that text has no hunks", async () => {
  const repo = await startScenario();
  await repo.commit({ ...ENCODED, "sub/take.wav": Buffer.from([1, 0, 255]) });
  for (const path of Object.keys(ENCODED)) {
    expect(await repo.call("file.read", { path })).toMatchObject({ encoding: path, text: TEXT, base64: null });
    expect((await repo.call("file.hunks", { path, text: TEXT })).hunks).toEqual([]);
  }
  const sub = repo.at("sub");
  expect(await sub.call("file.read", { path: "take.wav" })).toMatchObject({ path: "sub/take.wav", base64: "AQD/" });
  expect(await sub.call("file.hunks", { path: "take.wav", text: "" })).toMatchObject({ binary: true, hunks: [] });
  expect(await repo.refusal("file.read", { path: "sub" })).toBe("unknown-path");
  expect(await repo.refusal("file.read", { path: "../x" })).toBe("outside-repository");
});

test("an unsaved buffer is compared with a revision, and the disk is left alone", async () => {
  const repo = await startScenario();
  expect(await repo.call("file.hunks", { path: "a", text: "new\n" })).toMatchObject({
    commit_id: null,
    object_id: null,
    hunks: [{ lines: ["+new"] }],
  });
  await repo.commit({ a: "1\n2\n3\n" });
  await repo.commit({ a: "1\n2\n3\n4\n" });
  expect((await repo.call("file.hunks", { path: "a", text: "1\né\n3\n" })).hunks).toEqual([
    { old_start: 2, old_lines: 1, new_start: 2, new_lines: 1, lines: ["-2", "+é"] },
    { old_start: 4, old_lines: 1, new_start: 3, new_lines: 0, lines: ["-4"] },
  ]);
  expect((await repo.call("file.hunks", { path: "a", text: "1\n2\n3\n", ref: "HEAD~1" })).hunks).toEqual([]);
  expect(await repo.call("status")).toMatchObject({ clean: true });
});

test("a subscriber that resumes hears of the refs that moved while it was away", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "" });
  const away = await repo.client.subscribe({ cwd: repo.root });
  await away.close();
  await repo.call("branch", { names: ["side"] });
  const first = async (since) => {
    for await (const changed of await repo.client.subscribe({ cwd: repo.root, since })) return changed;
  };
  expect(await first(away.clock)).toMatchObject({ fresh: false, refs: ["side"] });
  expect(await first("unknown")).toMatchObject({ fresh: true, refs: ["main", "side"] });
});

test("a subscriber that does not read gets one summary, and holds up nobody", async () => {
  const repo = await startScenario();
  await repo.untilWatching();
  const slow = await rawClient(repo.env.MUSE_SOCKET);
  slow.socket.pause();
  slow.send(0, "subscribe", { cwd: repo.root, since: "start" });
  await expect.poll(() => slow.socket.read(0) ?? slow.socket.readableLength).toBeGreaterThan(0);
  // Replies that it leaves unread fill every buffer on the way.
  for (let id = 1; id <= 30; id++) slow.send(id, "rpc.discover");
  await repo.call("rpc.discover");

  const quick = (await repo.client.subscribe({ cwd: repo.root }))[Symbol.asyncIterator]();
  const saved = Array.from({ length: 40 }, (_, at) => `take-${at}`);
  for (const path of saved) {
    repo.write({ [path]: "" });
    while (!(await quick.next()).value.paths.includes(path));
  }
  const events = [];
  while (events.at(-1)?.dirty !== saved.length) {
    const { method, params } = await slow.next();
    if (method === "changed" && params.dirty > 0) events.push(params);
  }
  expect(events).toHaveLength(1);
  expect(events[0].paths).toEqual(saved.toSorted());
});
