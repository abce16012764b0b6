import { expect, test } from "vitest";
import { writeTree } from "../support/disk-tree.ts";
import { gitIn } from "../support/git.ts";
import { cloneInto } from "../support/hub.ts";
import { needPrograms } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";

const codeRepository = () => startScenario({ init: { domain: "code" } });
const added = async (repo) => (await repo.dirty()).added.filter((path) => !path.startsWith(".muse"));

test.for([1, 2])("as .gitignore files come and go, status agrees with git (seed %i)", async (seed, context) => {
  needPrograms(context, "git");
  const repo = await codeRepository();
  const git = gitIn(repo);
  git("init");
  const random = seeded(seed);
  const folders = ["", "a/", "a/b/", "a/b/out/", "out/", "out/a/"];
  const names = ["x.log", "keep.log", "main.c", "b"].map((name) => `${name}.f`);
  repo.write(Object.fromEntries(folders.flatMap((folder) => names.map((name) => [folder + name, "1"]))));
  const patterns = [
    "*.log.f",
    "keep*",
    "out/",
    "/out",
    "b",
    "a/b",
    "/*",
    "*/",
    "**/out/*.c.f",
    "a/**",
    "/main.c.f",
    "*",
  ];
  await repo.untilWatching();
  for (let step = 0; step < 40; step++) {
    const lines = Array.from(
      { length: random.below(4) },
      () => (random.chance(0.3) ? "!" : "") + random.pick(patterns),
    );
    repo.write({ [`${random.pick(folders)}.gitignore`]: random.chance(0.25) ? null : lines.join("\n") });
    const expected = git("ls-files", "--others", "--exclude-standard").split("\n");
    expect(await added(repo), `step ${step}`).toEqual(expected.filter((path) => path && !path.startsWith(".muse")));
  }
});

test(".museignore overrules .gitignore, which overrules the built-in rules", async () => {
  const repo = await codeRepository();
  repo.write({
    ".gitignore": "*.log\n/target/\n!.env.example\n!notes.txt\n",
    ".museignore": "!keep.log\nnotes.txt\n!/target/doc/\n",
    ...Object.fromEntries(
      ["a.log", "keep.log", ".env", ".env.example", "notes.txt", "target/keep.log", "target/doc/a"].map((p) => [
        p,
        "1",
      ]),
    ),
  });
  expect(await added(repo)).toEqual([".env.example", ".gitignore", "keep.log", "target/doc/a"]);
  expect((await repo.call("status", { ignored: true })).ignored).toContainEqual({
    path: "a.log",
    pattern: "*.log",
    source: ".gitignore",
  });
  expect((await repo.call("plumbing.check-ignore", { paths: ["a.log"] })).results[0].ignored).toBe(true);
  expect((await repo.call("commit", { message: "first" })).warnings.join()).not.toContain("a.log");
  expect((await repo.call("clean", { force: true })).removed).toEqual([]);

  repo.write({ ".gitignore": "*\n", "target/doc/a": "2" });
  expect((await repo.dirty()).modified).toEqual([".gitignore", "target/doc/a"]);
});

test("the setting turns .gitignore on or off, and only code repositories start with it on", async () => {
  const files = { "sub/.gitignore": "*.log\n", "sub/a.log": "1" };
  const repo = await codeRepository();
  await repo.commit(files);
  const clone = await cloneInto(repo.at("../clone"), repo.root);
  clone.write(files);
  expect(await clone.dirty()).toEqual(CLEAN);
  expect(await clone.ok("config", "get", "core.gitignore")).toBe("true\n");
  await clone.call("config.set", { key: "core.gitignore", value: "off" });
  expect(await added(clone)).toEqual(["sub/a.log"]);
  expect(await clone.refusal("config.set", { key: "core.gitignore", value: "maybe" })).toBe("bad-value");

  const music = repo.at("../music");
  await music.call("init");
  music.write(files);
  expect(await added(music)).toEqual(["sub/a.log"]);
  await music.call("config.set", { key: "core.gitignore", value: "true" });
  expect(await added(music)).toEqual([]);

  const { gitignore: _, ...older } = JSON.parse(repo.read(".muse/repo.json"));
  repo.replace(".muse/repo.json", JSON.stringify(older));
  repo.write({ ".gitignore": "" });
  expect(await added(repo)).toEqual([".gitignore", "sub/a.log"]);
  expect((await repo.call("commit")).warnings.join()).toContain("muse config core.gitignore true");
});

test.for([
  ["CRLF and a byte-order mark", "\ufeff*.log\r\n"],
  ["UTF-16", Buffer.from("\ufeff*.log\r\n", "utf16le")],
  ["a code page", Buffer.from("caf\xe9\n*.log\n", "latin1")],
  ["the line for icons of macOS", "Icon\r\r\nIcon[\r]\n*.log\n"],
])("a .gitignore with %s holds", async ([, content]) => {
  const repo = await codeRepository();
  repo.write({ ".gitignore": content, "a.log": "", "Icon/index.js": "" });
  expect(await added(repo)).toEqual([".gitignore", "Icon/index.js"]);
});

test("a .gitignore that is a link is not followed, and one that is too large is refused", async () => {
  const repo = await codeRepository();
  writeTree(repo.root, {
    "../rules": "*.log\n",
    ".gitignore": "-> ../rules",
    "a.log": "",
    "d/.gitignore": "*a*b*c*d*e\n",
  });
  expect(await added(repo)).toEqual([".gitignore", "a.log", "d/.gitignore"]);
  expect((await repo.call("commit")).warnings).toEqual([
    ".gitignore has no effect: it is a symlink.",
    expect.stringContaining("In d/.gitignore, the pattern"),
  ]);
  repo.write({ "d/.gitignore": "a\n".repeat(1 << 20) });
  expect((await repo.muse("status")).stderr).toContain("d/.gitignore: it is larger than the limit of 1 MiB");
  repo.write({ "d/.gitignore": null });
  expect((await repo.dirty()).deleted).toEqual(["d/.gitignore"]);
});

test("a nested git checkout is a boundary, unless its files are tracked already", async (context) => {
  needPrograms(context, "git");
  const repo = await startScenario();
  await repo.commit({ "tracked/a": "1" });
  await repo.untilWatching();
  repo.write({ "tracked/a": "2", "vendor/x": "1", "module/y": "1", loose: "1" });
  expect(await added(repo)).toEqual(["loose", "module/y", "vendor/x"]);
  for (const folder of ["tracked", "vendor"]) gitIn(repo.at(folder))("init");
  repo.write({ "module/.git": "gitdir: ../elsewhere\n" });

  expect(await repo.call("status")).toMatchObject({
    added: ["loose"],
    modified: ["tracked/a"],
    skipped: ["module", "vendor"].map((path) => ({ path, reason: "repository" })),
  });
  expect((await repo.call("stash.push")).paths).toEqual(["loose", "tracked/a"]);
  repo.write({ "vendor/.git": null });
  expect(await added(repo)).toEqual(["vendor/x"]);
});

test("plain init in a project suggests the code domain, which then keeps all that git tracks", async (context) => {
  needPrograms(context, "git");
  const repo = await startScenario({ init: false });
  const git = gitIn(repo);
  git("init");
  const paths = [".github/ci.yml", "main.py", "src/build/a [1].py", "src/build/test.key", "tests/.env", "out/forced"];
  git.commit({ ".gitignore": "/out/\n", ...Object.fromEntries(paths.map((path) => [path, "1"])) });
  repo.write({ ".env": "private", "out/made": "", "node_modules/x": "" });

  expect((await repo.muse("init")).stderr).toContain("muse init --force --domain code");
  expect((await repo.muse("init", "--force", "--domain", "code")).stderr).toContain("!/tests/.env");
  expect(await added(repo)).toEqual(git("ls-files").split("\n"));
  expect(repo.read(".museattributes")).toContain('domain = "code"');
  expect(git("status", "--porcelain")).not.toContain(".muse/");

  const song = repo.at("../song");
  song.write({ "a.mid": "", "bounce.py": "" });
  expect((await song.muse("init")).stderr).toBe("");
});
