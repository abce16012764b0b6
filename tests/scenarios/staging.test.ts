import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { CLEAN, startScenario } from "../support/scenario.ts";

async function start(files) {
  const repo = await startScenario({ init: { domain: "code" } });
  await repo.commit(files);
  const staged = async () =>
    Object.entries((await repo.call("status")).staged)
      .map(([path, { mode }]) => `${mode} ${path}`)
      .sort();
  return { repo, staged };
}

test("add and reset choose what a commit records", async () => {
  const { repo, staged } = await start({ "a.py": "A = 1\n", "src/gone.py": "G = 1\n" });
  repo.write({ "a.py": "A = 2\n", "src/gone.py": null, "src/.hidden/new.txt": "new\n", "src/.env": "KEY=1\n" });
  expect(await repo.ok("code", "add", "-n")).toBe(
    "M a.py\nA src/.hidden/new.txt\nD src/gone.py\nWould stage 3 files.\n",
  );
  expect(await staged()).toEqual([]);
  await repo.call("code.add", { update: true });
  expect(await staged()).toEqual(["D src/gone.py", "M a.py"]);
  expect(await repo.ok("code", "reset", "HEAD", "src")).toBe("Unstaged src/gone.py\n");
  expect(await repo.refusal("code.add", { paths: ["src/.env"] })).toBe("ignored-path");
  expect(await repo.refusal("code.add", { paths: ["src", "typo.py"] })).toBe("no-such-path");
  expect(await staged()).toEqual(["M a.py"]);

  repo.write({ "a.py": "A = 1\n" });
  expect((await repo.call("diff", { staged: true })).files[0].meaning.lines).toEqual([
    "~ variable A: body changed  L1",
  ]);
  expect(await repo.call("code.add", { paths: ["*.py"], update: true })).toMatchObject({ unstaged: ["a.py"] });
  await repo.at("src").call("code.add", { paths: ["."] });
  expect(await staged()).toEqual(["A src/.hidden/new.txt", "D src/gone.py"]);
  repo.write({ "a.py": "A = 3\n" });
  await repo.call("commit", { message: "Only src" });
  expect(await repo.dirty()).toEqual({ ...CLEAN, modified: ["a.py"] });
});

test("stash and undo keep the stage", async () => {
  const { repo, staged } = await start({ "a.py": "A = 1\n" });
  repo.write({ "a.py": "A = 2\n" });
  await repo.call("code.add");
  repo.write({ "a.py": "A = 3\n" });
  const { staged: before } = await repo.call("status");
  await repo.ok("stash");
  expect(await staged()).toEqual([]);
  await repo.call("stash.pop");
  await repo.call("code.reset");
  await repo.call("undo");
  expect([(await repo.call("status")).staged, repo.read("a.py")]).toEqual([before, "A = 3\n"]);
});

test("a mode alone is staged, and a file takes a folder's place", async () => {
  const { repo, staged } = await start({ run: "x\n", "lib/a.txt": "a\n" });
  chmodSync(repo.path("run"), 0o755);
  repo.write({ lib: null });
  repo.write({ lib: "now a file\n" });
  await repo.call("code.add");
  expect(await repo.call("code.reset", { paths: ["lib/a.txt"] })).toMatchObject({ unstaged: ["lib", "lib/a.txt"] });
  await repo.call("code.add", { paths: ["li?"] });
  expect(await staged()).toEqual(["A lib", "D lib/a.txt", "M run"]);
  await repo.call("commit", { message: "Both" });
  expect(await repo.dirty()).toEqual(CLEAN);
});

test("-p stages the chosen hunks byte for byte", async () => {
  const text = (first, last) => Buffer.from([first, ..."bcdéfghij", last].join("\r\n"), "latin1");
  const { repo, staged } = await start({ "a.txt": text("a", "k"), "b.txt": "b\n", "c.txt": "c\n" });
  repo.write({ "a.txt": text("A", "Ké"), "b.txt": null, "c.txt": "C\n" });
  const { stdout, stderr } = await repo.shell("printf '?\\nn\\ny\\ny\\nq\\n' | muse code add -p");
  expect([stdout, await staged()]).toEqual(["Staged 2 files.\n", ["D b.txt", "M a.txt"]]);
  expect(stderr).toContain("Stage hunk 2 of 2");

  const [{ hunks, ...listed }] = (await repo.call("code.hunks")).files;
  expect(hunks).toHaveLength(1);
  repo.write({ "a.txt": "saved again\n" });
  expect(await repo.refusal("code.add", { picks: [{ ...listed, hunks: [0] }] })).toBe("file-changed");
  await repo.call("commit", { message: "Some" });
  await repo.ok("reset", "--hard", "HEAD");
  expect(repo.bytes("a.txt")).toEqual(text("a", "Ké"));
});
