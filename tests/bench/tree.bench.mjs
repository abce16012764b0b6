// Status, the prompt and everyday commands beside git's, on trees of several sizes.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { race } from "./harness.mjs";
import { contentOf, pathOf } from "./make-tree.mjs";

const SIZES = (process.env.MUSE_BENCH_FILES ?? "1000,10000,100000").split(",").map(Number);
const FULL_SIZE = 100_000;

let edits = 0;

/** Keeps the size, so that the file has to be hashed. */
const edit = (root, file) =>
  writeFileSync(join(root, pathOf(file)), String(++edits).padEnd(8) + contentOf(file).slice(8));

export default async function (bench) {
  let smallestPrompt;
  for (const files of SIZES) {
    const roots = await bench.twins(files);
    const row = (work, ours, peerName, peer, target) =>
      bench.compare(
        `${work}, ${files.toLocaleString("en")} files`,
        ours,
        peerName,
        peer,
        files === FULL_SIZE ? target : {},
      );
    const gitStatus = await status(bench, roots, row);
    const prompt = await promptCall(bench, roots.muse);
    smallestPrompt ??= prompt;
    bench.compare(
      `\`prompt\` call after an edit, ${files.toLocaleString("en")} files`,
      prompt,
      "`git status`",
      gitStatus,
      { faster: { 1000: 5, 100000: 400 }[files] },
    );
    if (files === SIZES.at(-1)) {
      row("The same", prompt, `itself at ${SIZES[0].toLocaleString("en")}`, smallestPrompt, { atMost: 1.5 });
      row("The zsh hooks per prompt", zshHooks(bench, roots.muse), "`git status`", gitStatus, { faster: 100 });
      await settled(bench);
      await everyday(bench, roots, row);
      await restart(bench, roots, gitStatus, row);
      await manyDirty(bench, roots, Math.min(files, 10_000), row);
    }
    bench.muse(roots.muse, "daemon", "stop");
    await bench.client.close();
  }
}

async function promptCall(bench, cwd) {
  const before = () => edit(cwd, 0);
  return (await race(3000, { prompt: { before, run: () => bench.client.call("prompt", { cwd }) } })).prompt;
}

async function status(bench, { muse, git }, row) {
  const times = await race(25, {
    muse: { before: () => edit(muse, 0), run: () => bench.muse(muse, "status") },
    git: { before: () => edit(git, 0), run: () => bench.git(git, "status", "--porcelain") },
    node: bench.emptyNode,
  });
  row("`muse status`", times.muse, "`node -e 0`", times.node, { atMost: 1.3 });
  row("`muse status`", times.muse, "`git status`", times.git);
  return times.git;
}

/** Both hooks as they run around a command: hang up, connect, ask, read the answer and draw. */
function zshHooks(bench, root) {
  const script = `source $1; start=$EPOCHREALTIME; repeat 500 { _muse_preexec; _muse_precmd; (( ! MUSE_STALE )) || exit 1 }; print $(( (EPOCHREALTIME - start) * 2 ))`;
  return Number(bench.run(root, "zsh", "-fc", script, "zsh", join(import.meta.dirname, "../../shell/muse.plugin.zsh")));
}

async function settled(bench) {
  const SECONDS = 20;
  await delay(SECONDS * 1000);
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
  bench.measure("Settled daemon's memory", (await bench.info()).rss_bytes / 1e6, "MB", 200);
}

async function everyday(bench, roots, row) {
  const commit = { muse: ["commit", "-m", "Edit"], git: ["commit", "-qam", "Edit"] };
  const both = (contender) =>
    Object.fromEntries(
      ["muse", "git"].map((tool) => [tool, contender((...args) => bench[tool](roots[tool], ...args), tool)]),
    );
  const editTen = (tool, first) => {
    for (let file = 0; file < 10; file++) edit(roots[tool], first + file * 97);
    bench[tool](roots[tool], ...commit[tool]);
  };

  const commits = await race(
    9,
    both((run, tool) => ({ before: () => edit(roots[tool], 0), run: () => run(...commit[tool]) })),
  );
  row("One-file commit", commits.muse, "`git commit -a`", commits.git, { atMost: 0.7 });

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

async function restart(bench, { muse }, gitStatus, row) {
  const before = async () => {
    bench.muse(muse, "daemon", "stop");
    await bench.client.close();
  };
  const times = await race(3, { muse: { before, run: () => bench.muse(muse, "status") } });
  row("First status after a restart", times.muse, "`git status`", gitStatus, { atMost: 5 });
  bench.measure("Files hashed for it", (await bench.info()).worktrees[0].hashed, "files", 0);
  await bench.untilWatching(muse);
}

async function manyDirty(bench, { muse, git }, dirty, row) {
  for (const root of [muse, git]) for (let file = 0; file < dirty; file++) edit(root, file);
  await bench.untilWatching(muse);
  const times = await race(9, {
    muse: { before: () => edit(muse, 0), run: () => bench.muse(muse, "status") },
    git: { before: () => edit(git, 0), run: () => bench.git(git, "status", "--porcelain") },
    node: bench.emptyNode,
  });
  const work = `\`muse status\` with ${dirty.toLocaleString("en")} dirty`;
  row(work, times.muse, "`git status`", times.git, { atMost: 1 });
  row(work, times.muse, "`node -e 0`", times.node);
}
