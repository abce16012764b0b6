import * as fs from "node:fs";
import { expect, test } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";
import { openTerminal } from "../support/terminal.ts";

const lines = (name, count = 20) => Array.from({ length: count }, (_, at) => `${name} ${at}\n`).join("");
const warningsOf = (result) => (result.warnings ?? []).join("\n");

test.for(["amended", "rewound", "fetched first", "remote renamed"])(
  "pull --rebase replays only one's own commits after a forced push: %s",
  async (way) => {
    const author = await startScenario();
    await author.at("../central").call("init", { bare: true });
    await author.ok("remote", "add", "origin", "../central");
    await author.commit({ notes: "start" }, "start");
    await author.commit({ feature: "", private: "" }, "feature");
    await author.ok("push", "-u");
    await author.ok("clone", "../central", "../colleague");
    const colleague = author.at("../colleague");
    await colleague.commit({ mine: "" }, "mine");

    author.write({ private: null });
    await (way === "rewound"
      ? author.call("reset", { ref: "HEAD~1", hard: true })
      : author.call("commit", { amend: true }));
    await author.ok("push", "--force");
    if (way !== "amended" && way !== "rewound") await colleague.ok("fetch");
    if (way === "remote renamed") await colleague.ok("remote", "rename", "origin", "band");
    expect(warningsOf(await colleague.call("pull", { rebase: true }))).toMatch(/not replayed:\n {2}\w+ feature/);
    expect(await colleague.messages()).toEqual(["mine", ...(way === "rewound" ? [] : ["feature"]), "start"]);
    expect(colleague.read("private")).toBeNull();
  },
);

test("what a removed remote once had counts as one's own for a new remote of that name", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "" }, "start");
  for (const name of ["old", "new"]) await repo.ok("clone", "--bare", ".", `../${name}`);
  await repo.commit({ b: "" }, "mine");
  await repo.shell(
    "muse remote add origin ../old && muse push && muse remote remove origin && muse remote add origin ../new",
  );
  await repo.ok("pull", "--rebase");
  expect(await repo.messages()).toEqual(["mine", "start"]);
});

const TWIN = lines("setting");
const EDITED = `${TWIN}for blue alone\n`;
const TWINS = { "blue/settings": TWIN, "green/settings": TWIN };
const NEIGHBOURS = { "blue/own": lines("blue"), "green/own": lines("green") };
const GONE = { blue: null, green: null };

test.for([
  ["both folders were renamed", { "west/settings": TWIN, "east/settings": TWIN }, "west/settings"],
  ["the twins were edited too", { "west/settings": `x\n${TWIN}`, "east/settings": `x\n${TWIN}` }, "west/settings"],
  ["only the other twin stayed identical", { "west/settings": `x\n${TWIN}`, "east/settings": TWIN }, "west/settings"],
  ["the twins got new names", { "west/zz": TWIN, "east/aa": TWIN }, "west/zz"],
  ["its twin alone survived", { "east/settings": TWIN }, null],
  ["its twin alone survived, edited", { "east/settings": `x\n${TWIN}` }, null],
])("an edit to one of two identical files follows its neighbours, where %s", async ([_, moved, target]) => {
  const repo = await startScenario();
  const ours = { ...GONE, "west/own": lines("blue"), "east/own": lines("green"), ...moved };
  await repo.diverge({ ...TWINS, ...NEIGHBOURS }, ours, { "blue/settings": EDITED });
  expect((await repo.call("merge", { branch: "side" })).conflicts).toEqual(target ? [] : ["blue/settings"]);
  const holders = Object.entries(repo.files()).filter(([, text]) => text.includes("for blue alone"));
  expect(holders.map(([path]) => path)).toEqual([target ?? "blue/settings"]);
});

test.for([TWIN, `x\n${TWIN}`])("with no neighbours to go by, it conflicts (%#)", async (text) => {
  const repo = await startScenario();
  await repo.diverge(TWINS, { ...GONE, "west/settings": text, "east/settings": text }, { "blue/settings": EDITED });
  const result = await repo.call("merge", { branch: "side" });
  expect(result.conflicts).toEqual(["blue/settings"]);
  expect(warningsOf(result)).toContain("other files fit as well");
  expect(repo.files()).toEqual({ "blue/settings": EDITED, "west/settings": text, "east/settings": text });
});

const TAKES = { a: `${TWIN}first take\n`, b: `${TWIN}second take\n` };

test.for([
  ["takes were renumbered", { a: null, b: TAKES.a, c: TAKES.b }],
  ["two names were swapped", { a: TAKES.b, b: TAKES.a }],
  ["a backup kept the old name", { a: null, "backup/a": TAKES.a, final: TAKES.a }],
  ["a backup stayed identical", { a: null, "old/a": TAKES.a, final: `${TAKES.a}more\n` }],
])("an edit never lands cleanly in another file, where %s", async ([_, ours]) => {
  const repo = await startScenario();
  await repo.diverge(TAKES, ours, { a: `edit\n${TAKES.a}` });
  expect((await repo.call("merge", { branch: "side" })).conflicts).toEqual(["a"]);
  expect(Object.entries(repo.files()).filter(([path, text]) => path !== "a" && text.includes("edit"))).toEqual([]);
});

async function withBotchedResolution() {
  const repo = await startScenario();
  const { ours } = await repo.diverge({ words: "base\n" }, { words: "ours\n" }, { words: "theirs\n" });
  await repo.call("merge", { branch: "side" });
  await repo.commit({ words: "botched\n" });
  await repo.call("reset", { ref: ours, hard: true });
  return { repo, ours };
}

test("a reused resolution is shown with a way to drop it that works", async () => {
  const { repo } = await withBotchedResolution();
  const commands = [...(await repo.ok("merge", "side")).matchAll(/`muse (.*?)`/g)].map(([, line]) => line);
  expect(commands).toEqual(["undo", "rerere forget words"]);
  for (const line of commands) await repo.at("elsewhere").ok(...line.split(" "));
  expect(await repo.call("merge", { branch: "side" })).toMatchObject({ conflicts: ["words"], reused: [] });
});

test.for(["merge", "rebase", "cherry-pick"])("on a terminal, a %s that reuses one waits", async (command, context) => {
  needPrograms(context, "tmux");
  const { repo, ours } = await withBotchedResolution();
  const shell = openTerminal(repo, ["sh", "-c", `muse ${command} side; echo "exit $?"; read line`]);
  await shell.untilLastLine("exit 1");
  expect(shell.screen()).toMatch(new RegExp(`muse ${command} --abort.*rerere forget words.*--continue`, "s"));
  expect(await repo.call("status")).toMatchObject({ head: ours, operation: command, conflicts: [] });
  await repo.ok(command, "--continue");
  expect(await repo.ok("show", "HEAD:words")).toBe("botched\n");
});

test("every filter of log searches merged commits, and a merge that only passed a path on is not listed", async () => {
  const repo = await startScenario();
  await repo.commit({ base: "" }, "base");
  await repo.call("checkout", { target: "side", create: true });
  repo.write({ harmony: "" });
  await repo.call("commit", { message: "harmony", author: "Singer", section: "verse" });
  await repo.call("checkout", { target: "main" });
  await repo.commit({ drums: "" }, "drums");
  await repo.call("merge", { branch: "side", message: "joined" });
  const found = async (filter) => (await repo.call("log", filter)).map(({ message }) => message);
  for (const filter of [{ grep: "harm" }, { author: "sing" }, { section: "verse" }, { paths: ["harmony"] }]) {
    expect(await found(filter)).toEqual(["harmony"]);
  }
  expect(await found({ since: "2020-01-01" })).toContain("harmony");
  expect(await found({ paths: ["harmony"], first_parent: true })).toEqual(["joined"]);
  expect(await found({ graph: true, first_parent: true })).toEqual(["joined", "drums", "base"]);
});

test("a list says so when the default limit cuts it, and only then", async () => {
  const repo = await startScenario();
  for (let made = 0; made < 50; made++) await repo.commit({ a: `${made}` });
  expect((await repo.muse("log")).stderr).toBe("");
  await repo.commit({ a: "one more" });
  for (const command of [["log", "--oneline"], ["reflog"], ["op", "log"]]) {
    const { stdout, stderr } = await repo.muse(...command);
    expect([stdout.trim().split("\n").length, stderr]).toEqual([50, expect.stringContaining("Only the newest 50")]);
  }
  expect((await repo.muse("log", "-n", "50")).stderr).toBe("");
});

test("commit names, once, what it leaves out without having been told to", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  const commit = async (files) => repo.write(files) ?? warningsOf(await repo.call("commit", { allow_empty: true }));
  fs.appendFileSync(repo.path(".museignore"), "*.log\n");
  expect(await commit({ "src/plan.py": "1", "src/later.py": "2", "run.log": "", ".DS_Store": "" })).toBe("");

  const said = await commit({ "src/plan.py": null, "src/build/plan.py": "1", "test.pem": "", "a.pyc": "" });
  for (const name of ["src/build/ (ignored by the built-in rule build/)", "test.pem", "a.pyc"]) {
    expect(said).toContain(name);
  }
  await repo.call("reset", { hard: true });
  expect(await commit({})).toBe("");
  expect(await commit({ "src/later.py": null, "src/build/later.py": "2" })).toMatch(
    /committed:\n {2}src\/build\/later.py \(/,
  );
});

test.for(["merge", "rebase"])(
  "concluding a %s names the edits that were made meanwhile and stay out",
  async (command) => {
    const repo = await startScenario();
    await repo.diverge({ a: "1\n", b: "1\n", c: "1\n" }, { a: "2\n" }, { a: "3\n", b: "3\n", d: "3\n" });
    await repo.muse(command, "side");
    repo.write({ a: "resolved\n", b: "fixed\n", c: null, fresh: "" });
    expect(warningsOf(await repo.call(command, { continue: true }))).toMatch(
      /not in the commit:\n {2}b\n {2}c\n {2}fresh\nTo/,
    );
  },
);
