import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { PagedManifest } from "../../src/core/model/manifest.ts";
import { checkNewPaths } from "../../src/core/validation/records.ts";
import { startScenario } from "../support/scenario.ts";

test.for([false, true])(
  "log and blame answer the same with a cache that is gone or damaged (compact: %s)",
  async (compact) => {
    const repo = await startScenario({ init: { compact } });
    await repo.diverge({ a: "1\n2\n3\n", b: "" }, { a: "one\n2\n3\n" }, { a: "1\n2\nthree\n" });
    await repo.call("merge", { branch: "side", message: "merge" });
    await repo.commit({ b: "other" });
    chmodSync(repo.path("a"), 0o755);
    await repo.commit({}, "mode");
    const cache = ".muse/cache/history-1";
    for (const harm of [
      (text) => text,
      () => null,
      (text) => `${text.replaceAll('"a"', '"b"')}\n`,
      (text) => text.slice(0, -40),
    ]) {
      const harmed = harm(repo.read(cache));
      repo.write({ [cache]: null });
      repo.write({ [cache]: harmed });
      const log = await repo.call("log", { paths: ["a"] });
      expect(log.map(({ message }) => message)).toEqual(["mode", "merge", "ours", "theirs", "base"]);
      expect((await repo.call("blame", { path: "a" })).map(({ message }) => message)).toEqual([
        "ours",
        "base",
        "theirs",
      ]);
    }
    if (compact) return;
    // With the cache, no manifest is read.
    repo.write({ ".muse/snapshots": null, "../moved/.keep": "" });
    await repo.shell("cp -R .muse ../moved");
    expect(await repo.at("../moved").call("log", { paths: ["a"] })).toHaveLength(5);
  },
);

test("a new path that is both a file and a folder is refused, on any page of a manifest", () => {
  const id = "a".repeat(64);
  const base = PagedManifest.of(
    Array.from({ length: 600 }, (_, at) => `d${at}/file`),
    () => id,
  );
  for (const path of [...base.keys()].flatMap((file) => [file.replace("/file", ""), `${file}/below`])) {
    expect(() => checkNewPaths(base.edited([[path, id]]), [path]), path).toThrow("both a file and a folder");
  }
  expect(() => checkNewPaths(base.edited([["d1.txt", id]]), ["d1.txt"])).not.toThrow();
});
