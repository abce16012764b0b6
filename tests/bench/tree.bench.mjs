// Status, the prompt and everyday commands beside git's, on trees of several sizes.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { race } from "./harness.mjs";
import { lineClient } from "./line-client.mjs";
import { contentOf, pathOf } from "./make-tree.mjs";
import { startWatchman } from "./watchman.mjs";

/** By the number of files, as times git's time. */
const TARGETS = new Map([
  [1000, { status: 1, commit: 2.5 }],
  [10_000, { status: 0.25, commit: 1.5 }],
  [100_000, { status: 0.04, commit: 0.4 }],
]);
const SIZES = process.env.MUSE_BENCH_FILES?.split(",").map(Number) ?? [...TARGETS.keys()];

let edits = 0;

/** Keeps the size, so that the file has to be hashed. */
const edit = (root, file) =>
  writeFileSync(join(root, pathOf(file)), String(++edits).padEnd(8) + contentOf(file).slice(8));

export default async function (bench) {
  for (const files of SIZES) {
    const roots = await bench.twins(files);
    bench.run(bench.folder, "sync");
    const row = (work, ...figures) => bench.compare(`${work}, ${files.toLocaleString("en")} files`, ...figures);
    const targets = TARGETS.get(files) ?? {};
    const isLargest = files === SIZES.at(-1);
    const disk = () => [bench.diskMegabytes(roots.muse, ".muse"), bench.diskMegabytes(roots.git, ".git")];

    const status = await beside(bench, roots, 41, ["status"], ["status", "--porcelain"]);
    row("`muse status`", status.muse, "`git status`", status.git, { atMost: targets.status });
    if (files === SIZES[0]) await smallCommands(bench, roots, row);
    await besideWatchman(bench, roots, row);
    if (isLargest) {
      row("The zsh hooks per prompt", zshHooks(bench, roots.muse), "`git status`", status.git, { faster: 100 });
      await settled(bench);
    }

    const [museBefore, gitBefore] = disk();
    const commit = await beside(bench, roots, 19, ["commit", "-m", "Edit"], ["commit", "-qam", "Edit"]);
    row("One-file commit", commit.muse, "`git commit -a`", commit.git, { atMost: targets.commit });
    if (isLargest) {
      const [museAfter, gitAfter] = disk();
      row("Disk use after the first commit", museBefore, "git, loose", gitBefore, { unit: "MB" });
      row("Disk use of 20 one-file commits", museAfter - museBefore, "git, loose", gitAfter - gitBefore, {
        unit: "MB",
      });
      await switching(bench, roots, row);
      await restart(bench, roots, row);
      await manyDirty(bench, roots, Math.min(files, 10_000), row);
    }
    bench.muse(roots.muse, "daemon", "stop");
    await bench.client.close();
  }
}

/** One command of each tool, with an edit before each run. */
function beside(bench, roots, rounds, museArgs, gitArgs) {
  const contender = (tool, args) => ({
    before: () => edit(roots[tool], 0),
    run: () => bench.time(roots[tool], tool, ...args),
  });
  return race(rounds, { muse: contender("muse", museArgs), git: contender("git", gitArgs) });
}

async function smallCommands(bench, roots, row) {
  for (const command of ["diff", "log", "branch"]) {
    const { muse, git } = await beside(bench, roots, 41, [command], [command]);
    row(`\`muse ${command}\``, muse, `\`git ${command}\``, git, { atMost: 2.5 });
  }
  const client = join(bench.installed.root, "dist/muse.cjs");
  const times = await race(25, {
    muse: { before: () => edit(roots.muse, 0), run: () => bench.time(roots.muse, process.execPath, client, "status") },
    node: bench.emptyNode,
  });
  row("`status` through the Node client", times.muse, "`node -e 0`", times.node, { atMost: 1.5 });
}

/** Watchman watches git's copy of the tree, and is stopped before anything else is timed. */
async function besideWatchman(bench, { muse, git }, row) {
  const watchman = await startWatchman(bench);
  if (watchman === null) return console.log("| Watchman is not installed | | | | | |");
  try {
    await watchman.call("watch", git);
    let { clock } = await watchman.call("since", git, "n:start");
    const since = async () => {
      const answer = await watchman.call("since", git, clock);
      if (!answer.files.some(({ name }) => name === pathOf(0))) throw new Error("Watchman missed the edit.");
      clock = answer.clock;
    };
    const daemon = lineClient(bench.env.MUSE_SOCKET);
    const prompt = async () => {
      const { result } = await daemon.ask({ jsonrpc: "2.0", id: 1, method: "prompt", params: { cwd: muse } });
      if (result.dirty !== 1) throw new Error("Muse missed the edit.");
    };
    const calls = await race(3000, {
      prompt: { before: () => edit(muse, 0), run: prompt },
      since: { before: () => edit(git, 0), run: since },
    });
    daemon.close();
    row("`prompt` call", calls.prompt, "Watchman's `since`", calls.since, { atMost: 1.75 });

    const hook = join(git, ".git/hooks/fsmonitor-watchman.sample");
    const monitored = ["-c", `core.fsmonitor=${hook}`, "status", "--porcelain"];
    const times = await beside(bench, { muse, git }, 25, ["status"], monitored);
    if (!bench.git(git, "-c", `core.fsmonitor=${hook}`, "ls-files", "-f", pathOf(1)).startsWith("h"))
      throw new Error("git did not use Watchman.");
    row("`muse status`", times.muse, "git with Watchman", times.git);
    bench.git(git, "update-index", "--no-fsmonitor");
  } finally {
    await watchman.stop();
  }
}

/** Both hooks as they run around a command: hang up, connect, ask, read the answer and draw. */
function zshHooks(bench, root) {
  const script = `source $1; start=$EPOCHREALTIME; repeat 500 { _muse_preexec; _muse_precmd; (( ! MUSE_STALE )) || exit 1 }; print $(( (EPOCHREALTIME - start) * 2 ))`;
  return Number(bench.run(root, "zsh", "-fc", script, "zsh", join(bench.installed.root, "shell/muse.plugin.zsh")));
}

async function settled(bench) {
  const SECONDS = 20;
  bench.measure("Settled daemon's memory", await bench.settledMegabytes(), "MB", 110);
  const { pid } = await bench.info();
  const ticks = () =>
    readFileSync(`/proc/${pid}/stat`, "utf8")
      .split(") ")[1]
      .split(" ")
      .slice(11, 13)
      .reduce((sum, field) => sum + Number(field), 0);
  const before = process.platform === "linux" && ticks();
  await delay(SECONDS * 1000);
  if (before !== false) bench.measure("Idle daemon's processor time", (ticks() - before) / SECONDS, "% of a core", 0.5);
}

async function switching(bench, roots, row) {
  const commit = { muse: ["commit", "-m", "Edit"], git: ["commit", "-qam", "Edit"] };
  const both = (contender) =>
    Object.fromEntries(
      ["muse", "git"].map((tool) => [tool, contender((...args) => bench.time(roots[tool], tool, ...args), tool)]),
    );
  const editTen = (tool, first) => {
    for (let file = 0; file < 10; file++) edit(roots[tool], first + file * 97);
    bench[tool](roots[tool], ...commit[tool]);
  };

  for (const tool of ["muse", "git"]) {
    bench[tool](roots[tool], "checkout", "-b", "side");
    editTen(tool, 1);
  }
  const checkouts = await race(
    9,
    both((run) => (round) => run("checkout", round % 2 ? "side" : "main")),
  );
  row("10-file checkout", checkouts.muse, "`git checkout`", checkouts.git, { atMost: 1 });

  const diverge = (run, tool) => () => {
    for (const [branch, first] of [
      ["side", 1],
      ["main", 2],
    ]) {
      run("checkout", branch);
      editTen(tool, first);
    }
  };
  const merges = await race(
    5,
    both((run, tool) => ({ before: diverge(run, tool), run: () => run("merge", "side", "-m", "Merge") })),
  );
  row("Merge of 10 files a side", merges.muse, "`git merge`", merges.git, { atMost: 1 });
}

async function restart(bench, { muse, git }, row) {
  const before = async () => {
    bench.muse(muse, "daemon", "stop");
    await bench.client.close();
    edit(muse, 0);
  };
  const times = await race(7, {
    muse: { before, run: () => bench.time(muse, "muse", "status") },
    git: { before: () => edit(git, 0), run: () => bench.time(git, "git", "status", "--porcelain") },
  });
  row("First status after a restart", times.muse, "`git status`", times.git, { atMost: 4 });
  bench.measure("Files hashed for it, one of them edited", (await bench.info()).worktrees[0].hashed, "files", 1);
}

async function manyDirty(bench, roots, dirty, row) {
  for (const root of Object.values(roots)) for (let file = 0; file < dirty; file++) edit(root, file);
  await bench.untilWatching(roots.muse);
  const { muse, git } = await beside(bench, roots, 9, ["status"], ["status", "--porcelain"]);
  row(`\`muse status\` with ${dirty.toLocaleString("en")} dirty`, muse, "`git status`", git, { atMost: 1 });
}
