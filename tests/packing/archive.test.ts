import { chmodSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";
import { filesIn } from "./bundles.ts";

const FILES = {
  "run.sh": "true\n",
  empty: "",
  "é/𝄞 two.txt": "block".padEnd(512),
  [`${"long/".repeat(60)}${"n".repeat(120)}`]: "deep",
  large: "0123456789".repeat(250_001),
};

test.for([
  ["tar.gz", "tar xzf"],
  ["zip", "unzip -q"],
])("a %s archive opens in `%s`, with modes", async ([format, unpack], context) => {
  needPrograms(context, "tar", "unzip");
  const repo = await startScenario();
  repo.write(FILES);
  chmodSync(repo.path("run.sh"), 0o755);
  await repo.commit({}, "First");
  const output = `../out.${format}`;
  expect(await repo.call("archive", { output, prefix: "./song/" })).toMatchObject({ format, file_count: 5 });

  const target = repo.at("../unpacked");
  expect(await target.shell(`umask 022; ${unpack} ${output}`)).toEqual({ exitCode: 0, stdout: "", stderr: "" });
  expect(target.at("song").files()).toEqual(repo.files());
  expect(["run.sh", "empty"].map((name) => statSync(target.path(`song/${name}`)).mode & 0o777)).toEqual([0o755, 0o644]);

  const chunks = [];
  await repo.call("archive", { format, output: "-", prefix: "song" }, { onOutput: (bytes) => chunks.push(bytes) });
  expect(Buffer.concat(chunks).equals(repo.bytes(output))).toBe(true);
});

test("a failed archive leaves the old file and nothing else", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "fine", b: "good", "x\\..\\c": "odd" });
  repo.write({ "out.tar.gz": "old" });
  const before = filesIn(repo.sandbox);
  for (const prefix of ["../up", "/abs", "a/.muse", "/"]) {
    expect(await repo.refusal("archive", { prefix })).toBe("unsafe-path");
  }
  expect(await repo.refusal("archive", { format: "zip" })).toBe("unsafe-path");
  for (const output of [".muse/HEAD", ".", "no/such/folder"]) {
    expect(await repo.refusal("archive", { output })).toBe("bad-output");
  }
  expect(filesIn(repo.sandbox)).toEqual(before);

  await repo.commit({ "x\\..\\c": null });
  repo.damageObject(hashOf("good"));
  for (const format of ["tar.gz", "zip"]) {
    expect(await repo.refusal("archive", { format, output: "out.tar.gz" })).toBe("damaged-repository");
  }
  expect(repo.files()).toEqual({ a: "fine", b: "good", "out.tar.gz": "old" });
});

test("an archive or a bundle replaces only a file of its own kind", async () => {
  const repo = await startScenario();
  await repo.commit({ "song.mid": "committed" });
  repo.write({ "song.mid": "unsaved", "../made-by-mktemp": "" });
  expect(await repo.refusal("archive", { output: "song.mid" })).toBe("bad-output");
  expect(await repo.refusal("bundle.create", { file: "song.mid" })).toBe("bad-output");
  expect(repo.files()).toEqual({ "song.mid": "unsaved" });

  await repo.call("archive", { output: "../made-by-mktemp" });
  for (const encoding of ["json", "msgpack", "json"]) {
    await repo.call("archive", { output: "../song.zip" });
    await repo.call("bundle.create", { file: "../backup", encoding });
  }
  expect(await repo.call("bundle.verify", { file: "../backup" })).toMatchObject({ all_ok: true });
});

test("a snapshot keeps its notes and modes, until it is deleted", async (context) => {
  needPrograms(context, "tar");
  const repo = await startScenario();
  const head = await repo.commit({ a: "1" });
  repo.write({ a: "2", "run.sh": "true" });
  chmodSync(repo.path("run.sh"), 0o755);
  const { snapshot_id } = await repo.call("snapshot.create", { note: "first" });
  await repo.call("snapshot.create", { note: "second" });
  await repo.call("snapshot.create");
  expect(await repo.head()).toBe(head);
  repo.write({ a: "3", "run.sh": null });
  await repo.call("gc", { prune_now: true });

  expect(await repo.call("snapshot.list")).toMatchObject([
    { snapshot_id, note: "second", notes: ["first", "second"], file_count: 2 },
    { note: "", explicit: false },
  ]);
  const snapshot = snapshot_id.slice(0, 8);
  await repo.call("snapshot.export", { snapshot, output: "../s.tar.gz" });
  expect((await repo.shell("tar tzvf ../s.tar.gz run.sh; tar xzOf ../s.tar.gz a")).stdout).toMatch(/^-rwxr-xr-x.*\n2$/);

  expect(await repo.refusal("snapshot.delete", { snapshot: "HEAD" })).toBe("unknown-snapshot");
  await repo.call("snapshot.delete", { snapshot });
  expect(await repo.call("gc", { prune_now: true })).toMatchObject({ snapshots_removed: 1, objects_removed: 2 });
});
