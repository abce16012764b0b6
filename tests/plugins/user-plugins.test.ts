import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { CLEAN, startScenario } from "../support/scenario.ts";

/** A repository of the domain "kv", and beside it that domain's plugin as `--new` writes it. */
async function withPlugin({ add = true, env = {} } = {}) {
  const repo = await startScenario({ init: { domain: "kv" }, env });
  const plugin = repo.at("../kv");
  await repo.call("domains.new", { name: "kv", directory: plugin.root });
  if (add) await repo.call("domains.add", { path: plugin.root });
  const source = plugin.read("plugin.js");
  const override = (members) => plugin.write({ "plugin.js": source.replace(/};\n$/, `${members}};\n`) });
  return { repo, plugin, override };
}

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable("the call succeeded"),
    ({ code, message, hints }) => ({ code, message, hints: hints.join("\n") }),
  );

const ADJACENT = [{ "a.kv": "x = 1\ny = 1\n" }, { "a.kv": "x = 2\ny = 1\n" }, { "a.kv": "x = 1\ny = 2\n" }];

test("the dashboard derives capabilities from what each plugin has now", async () => {
  const { repo, plugin, override } = await withPlugin();
  const shown = await repo.ok("domains");
  expect(shown).toContain("Registered domains: 9\n");
  expect(shown).toContain(`
● kv ← active repo domain
  Module:        ${plugin.root}
  Files:         .kv
  Capabilities:  Typed Deltas · Domain Schema · OT Merge
  Schema:        v0.1.0 · top_level: map · merge_mode: three_way
  Dimensions:    records
`);
  override("transform: undefined, capabilities: ['CRDT'],");
  const all = await repo.json("domains");
  expect(all.map(({ name, domain, active }) => [name, domain, active].join())).toEqual([
    "code,code,false",
    "kv,kv,true",
    "live,live,false",
    "lmms,lmms,false",
    "midi,midi,false",
    "musescore,musescore,false",
    "musicxml,musicxml,false",
    "reaper,reaper,false",
    "scaffold,scaffold,false",
  ]);
  expect(all[1].capabilities).toEqual(["Typed Deltas", "Domain Schema"]);
  expect(all.at(-1)).toMatchObject({
    capabilities: ["Typed Deltas", "Domain Schema", "OT Merge", "CRDT"],
    schema: { merge_mode: "three_way", dimensions: [{ name: "primary" }, { name: "metadata" }] },
  });
  expect((await repo.at("..").call("domains")).filter(({ active }) => active === "true")).toEqual([]);
});

test("an unknown domain works at file level with a notice, and a repository cannot supply its code", async () => {
  const repo = await startScenario({ init: false });
  const notice = expect.stringContaining('No plugin is registered for the domain "kv"');
  expect(await repo.muse("init", "--domain", "kv")).toMatchObject({ exitCode: 0, stderr: notice });
  await repo.call("domains.new", { name: "kv" });
  await repo.diverge(...ADJACENT);
  expect(await repo.muse("merge", "side")).toMatchObject({ exitCode: 1, stderr: notice });
  expect(repo.read("a.kv")).toContain("<<<<<<<");
  expect(await repo.call("domains", { name: "kv" })).toMatchObject([{ source: "missing", active: "true", notice }]);

  await repo.call("merge", { abort: true });
  expect((await repo.call("domains.add", { path: "kv" })).warnings).toEqual([
    expect.stringContaining("inside the repository"),
  ]);
  expect(await repo.call("merge", { branch: "side" })).not.toHaveProperty("warnings");
  expect(repo.read("a.kv")).toBe("x = 2\ny = 2\n");
});

test("a plugin serves its files in any repository, for its user alone, until it is removed", async () => {
  const { repo: first } = await withPlugin();
  const repo = first.at("../mixed");
  await repo.call("init", { domain: "code" });
  await repo.commit({ "A.KV": "x = 1\n" });
  repo.write({ "A.KV": "\ufeffx = 1\r\ny = 2\r\n" });
  const meaning = async (user) => (await user.call("diff", { cwd: repo.root })).files[0].meaning;
  expect(await meaning(repo)).toMatchObject({ domain: "kv", lines: ["record y added"] });
  expect(await meaning(await startScenario({ init: false }))).toBeNull();
  expect(await repo.ok("domains", "remove", "kv")).toBe("Removed the kv domain.\n");
  expect(await meaning(repo)).toBeNull();
});

test("edits to a module that the plugin imports, and to its endings, count at once", async () => {
  const { repo, plugin } = await withPlugin();
  await repo.commit({ "a.kv": "x = 1\n", "b.ini": "x = 1\n" });
  repo.write({ "a.kv": "x = 2\n", "b.ini": "x = 2\n" });
  const summaries = async () => (await repo.call("diff")).files.map(({ meaning }) => meaning?.summary);
  expect(await summaries()).toEqual(["1 record changed", undefined]);
  plugin.write({
    "format.js": `await 0;\n${plugin.read("format.js").replace('"record"', '"setting"')}`,
    "package.json": `\ufeff${plugin.read("package.json").replace('".kv"', '".kv", ".INI"')}`,
    node_modules: null,
  });
  expect(await summaries()).toEqual(["1 setting changed", "1 setting changed"]);
});

test("clashes reach the user, and picks and rules reach the plugin", async () => {
  const { repo } = await withPlugin();
  await repo.diverge({ "a.kv": "x = 1\ny = 1\n" }, { "a.kv": "x = 2\ny = 2\n" }, { "a.kv": "x = 3\ny = 1\nz = 1\n" });
  expect((await repo.muse("merge", "side")).exitCode).toBe(1);
  expect(repo.read("a.kv")).toBe("x = 2\ny = 2\nz = 1\n");
  await repo.ok("resolve", "a.kv", "--theirs", "--conflict", "records:x");
  expect(repo.read("a.kv")).toBe("x = 3\ny = 2\nz = 1\n");
  await repo.call("merge", { abort: true });
  await repo.commit({ ".museattributes": '[[rules]]\npath = "*"\ndimension = "records"\nstrategy = "base"\n' });
  await repo.call("merge", { branch: "side" });
  expect(repo.read("a.kv")).toBe("x = 1\ny = 2\nz = 1\n");
});

test.each([
  ["throws", "diff() { return null.x; },", /diff a\.kv: Cannot read .* \(at plugin\.js:\d+\)/],
  ["exits", "diff() { process.exit(1); },", /diff a\.kv: it exited/],
  ["exits while reading", "deserialize() { process.exit(1); },", /deserialize a\.kv: it exited/],
  ["crashes later", "diff: () => new Promise(() => setTimeout(() => { throw Error('late'); })),", /crashed: late/],
  ["answers wrongly", "diff: () => ({ edits: [], summary: '', lines: [], bump: 'huge' }),", /contract: bump/],
  ["does not parse", "diff(", /load for a\.kv: .*`node \S+plugin\.js` shows where/],
  ["lacks a member", "apply: 1,", /apply must be a function/],
])("a plugin that %s fails one commit, which can be made without it", async (_, members, message) => {
  const { repo, override } = await withPlugin();
  const head = await repo.commit({ "a.kv": "x = 1\n" });
  override(members);
  repo.write({ "a.kv": "x = 2\n" });
  const failure = await failureOf(repo.call("commit", { message: "two" }));
  expect(failure).toEqual({
    code: "plugin-failed",
    message: expect.stringMatching(message),
    hints: expect.stringContaining("MUSE_SKIP_PLUGINS=kv"),
  });
  expect(failure.message).toMatch(/^The kv plugin failed/);
  expect(await repo.head()).toBe(head);
  expect(await repo.shell("MUSE_SKIP_PLUGINS=kv muse commit -m two")).toMatchObject({ exitCode: 0 });
  expect(await repo.dirty()).toEqual(CLEAN);
});

test("a plugin that hangs fails one merge, and the daemon answers meanwhile", async () => {
  const { repo, plugin, override } = await withPlugin();
  const { ours } = await repo.diverge(...ADJACENT);
  const { pid } = await repo.call("daemon.info");
  const flag = JSON.stringify(plugin.path("hanging"));
  override(`async transform() { (await import("node:fs")).writeFileSync(${flag}, ""); for (;;); },`);
  const merging = repo.shell("MUSE_PLUGIN_SECONDS=3 muse merge side");
  await expect.poll(() => plugin.read("hanging")).toBe("");
  expect(await repo.call("prompt")).toMatchObject({ branch: "main" });
  expect(await merging).toMatchObject({
    exitCode: 3,
    stderr: expect.stringContaining("The kv plugin failed to merge a.kv: it gave no answer in 3 s."),
  });
  expect([await repo.head(), await repo.dirty()]).toEqual([ours, CLEAN]);
  override("");
  await repo.call("merge", { branch: "side" });
  expect([repo.read("a.kv"), (await repo.call("daemon.info")).pid]).toEqual(["x = 2\ny = 2\n", pid]);
});

test("a file that the plugin cannot read merges by line, with a notice", async () => {
  const { repo } = await withPlugin();
  await repo.diverge({ "a.kv": "x = 1\n\n\n" }, { "a.kv": "x = 2\n\n\n" }, { "a.kv": "x = 1\n\n\nprose\n" });
  expect((await repo.call("merge", { branch: "side" })).warnings).toEqual([
    'a.kv is not merged as kv, since one version cannot be read: line 4 is not "name = value"',
  ]);
  expect(repo.read("a.kv")).toBe("x = 2\n\n\nprose\n");
});

test("what a plugin prints stays out of a private daemon's stream", async () => {
  const { repo, override } = await withPlugin();
  override("noise: console.log('not JSON'),");
  const { stdout } = await repo.shell("MUSE_NO_DAEMON=1 muse domains --json");
  expect(JSON.parse(stdout)[1]).toMatchObject({ name: "kv", notice: null });
});

test("a plugin that has moved affects only its own files, and can be added again", async () => {
  const { repo, plugin } = await withPlugin();
  await repo.commit({ "a.kv": "x = 1\n" });
  renameSync(plugin.root, repo.path("../moved"));
  await repo.commit({ "notes.txt": "fine\n" });
  repo.write({ "a.kv": "x = 2\n" });
  expect(await failureOf(repo.call("diff"))).toMatchObject({
    message: expect.stringContaining(`${plugin.root}/package.json does not exist`),
    hints: expect.stringContaining("muse domains remove kv"),
  });
  expect((await repo.call("domains")).filter(({ notice }) => notice !== null)).toMatchObject([{ name: "kv" }]);
  await repo.call("domains.add", { path: "../moved/plugin.js" });
  expect((await repo.call("diff")).files[0].meaning.summary).toBe("1 record changed");

  repo.write({ "../home/.config/muse/domains/kv.json": "{" });
  expect((await repo.call("diff")).warnings).toEqual([expect.stringContaining("registration")]);
  await repo.call("domains.remove", { name: "kv" });
});

test("bad names and bad packages are refused, and nothing is registered or overwritten", async () => {
  const { repo, plugin, override } = await withPlugin({ add: false });
  for (const name of ["../up", "Upper", 'a"b']) expect(await repo.refusal("domains.new", { name })).toBe("bad-domain");
  expect(await repo.refusal("domains.new", { name: "midi" })).toBe("built-in-domain");
  for (const directory of [plugin.root, plugin.path("plugin.js")]) {
    expect(await repo.refusal("domains.new", { name: "kv", directory })).toBe("already-exists");
  }
  expect(await repo.refusal("domains.remove", { name: "code" })).toBe("built-in-domain");
  expect(await repo.refusal("domains.remove", { name: "../trusted" })).toBe("not-found");
  for (const path of ["nowhere", "."]) expect(await repo.refusal("domains.add", { path })).toBe("not-found");

  const refused = async () => (await failureOf(repo.call("domains.add", { path: plugin.root }))).message;
  override("name: 'other',");
  expect(await refused()).toContain('it calls itself "other"');
  override("");
  const manifest = plugin.read("package.json");
  for (const [from, to, cause] of [
    ['".kv"', '"kv"', "muse.extensions.0: expected an ending"],
    ['"kv"', '"code"', "is built in"],
    ['"muse"', '"other"', "muse: expected an object"],
    ['"plugin.js"', '"format.js"', "has no default export"],
  ]) {
    plugin.write({ "package.json": manifest.replace(from, to) });
    expect(await refused()).toContain(cause);
  }
  expect(await repo.call("domains", { name: "kv" })).toMatchObject([{ source: "missing" }]);

  plugin.write({ "package.json": manifest });
  await repo.call("domains.add", { path: plugin.root });
  await repo.call("domains.new", { name: "kv", directory: "../rival" });
  expect(await repo.refusal("domains.add", { path: "../rival" })).toBe("domain-exists");
});

test.each(["module.exports", 'Object.defineProperty(exports, "__esModule", { value: true }).default'])(
  "a CommonJS plugin loads from %s",
  async (target) => {
    const { repo, plugin } = await withPlugin({ add: false });
    plugin.write({
      "package.json": JSON.stringify({ main: "old.js", muse: { domain: "kv", extensions: [".kv"] } }),
      "old.js": `${target} = { name: "kv", schema: { description: "", version: "1", dimensions: [] },
        deserialize() {}, serialize() {}, diff() {}, apply() {}, merge() {} };`,
    });
    expect(await repo.call("domains.add", { path: plugin.root })).toMatchObject({ capabilities: ["Typed Deltas"] });
  },
);

test("a plugin can refuse line merges, leave a notice, weigh its files and name those that they need", async () => {
  const { repo, plugin, override } = await withPlugin();
  const manifest = JSON.parse(plugin.read("package.json"));
  plugin.write({ "package.json": JSON.stringify({ ...manifest, muse: { ...manifest.muse, references: true } }) });
  override(`
    transform: undefined,
    schema: { description: "", version: "1", dimensions: [], lineMerge: false },
    merge: (base, ours) => ({ state: ours, clashes: [], notice: "Look at it." }),
    diff: () => ({ edits: [], summary: "", lines: [], bump: "major" }),
    weigh: (bytes) => (bytes.includes("heavy") ? 1e9 : 1),
    references: () => [{ path: "table.csv" }],
  `);
  await repo.diverge(...ADJACENT);
  expect((await repo.muse("merge", "side")).stderr).toContain("a.kv was merged by content. Look at it.");
  repo.write({ "a.kv": "x = light\n" });
  const { stdout, stderr } = await repo.muse("commit", "-m", "Light");
  expect([stdout.includes("major"), stderr]).toEqual([true, expect.stringContaining("table.csv (missing)")]);
  repo.write({ "a.kv": "x = heavy\n" });
  expect(await repo.ok("commit", "-m", "Heavy")).toContain("bump: patch");

  await repo.ok("branch", "-D", "side");
  await repo.diverge({ "a.kv": "?\n1\n2\n3\n" }, { "a.kv": "!\n1\n2\n3\n" }, { "a.kv": "?\n1\n2\n4\n" });
  expect([(await repo.muse("merge", "side")).exitCode, repo.read("a.kv")]).toEqual([1, "!\n1\n2\n3\n"]);
});

test("a user's plugin keeps a name that a project format has", async () => {
  const repo = await startScenario();
  const plugin = repo.at("../live");
  await repo.call("domains.new", { name: "live", directory: plugin.root });
  await repo.call("domains.add", { path: plugin.root });
  const named = (await repo.json("domains")).filter(({ name }) => name === "live");
  expect(named).toMatchObject([{ source: "user", extensions: [".live"] }]);
});
