// Commands whose cost should follow what changed, on histories of one-line commits to 2,000 files.
import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { race, timed } from "./harness.mjs";
import { contentOf, makeTree, pathOf } from "./make-tree.mjs";

const [SHORT, LONG] = (process.env.MUSE_BENCH_COMMITS ?? "3000,30000").split(",").map(Number);
const FILES = 2000;
const QUERIES = { "log PATH": ["log", "-n", "1000", "--", pathOf(1)], blame: ["blame", pathOf(1)] };
const count = (commits) => `${commits.toLocaleString("en")} commits`;

/** Each commit adds a line to the next file of a hundred. */
function* editsOf(commits) {
  const texts = Array.from({ length: 100 }, (_, file) => contentOf(file));
  for (let made = 1; made < commits; made++) {
    texts[made % 100] += `Take ${made}\n`;
    yield [pathOf(made % 100), texts[made % 100]];
  }
}

export default async function (bench) {
  const outfile = join(bench.folder, "write-history.cjs");
  const entryPoints = [join(import.meta.dirname, "write-history.ts")];
  buildSync({ entryPoints, outfile, bundle: true, platform: "node", define: { "import.meta.dirname": "__dirname" } });
  const { writeHistory } = createRequire(outfile)(outfile);
  const git = gitHistory(bench, SHORT);
  for (const format of ["compact", "default"]) {
    const [short, long] = [SHORT, LONG].map((commits) =>
      bench.repository("muse", `${format}-${commits}`, ...(format === "compact" ? ["--compact"] : [])),
    );
    for (const [root, commits] of [
      [short, SHORT],
      [long, LONG],
    ]) {
      makeTree(root, FILES);
      const first = JSON.parse(bench.muse(root, "commit", "-m", "First", "--json")).commit_id;
      writeFileSync(join(root, ".muse/refs/heads/main"), await writeHistory(root, first, editsOf(commits)));
      if (format === "compact") bench.muse(root, "compact");
    }
    bench.run(bench.folder, "sync");
    await queries(bench, format, { short, long, git });
    if (format === "compact") await upkeep(bench, { short, long, git });
    bench.run(bench.folder, "rm", "-rf", short, long);
  }
}

async function queries(bench, format, { short, long, git }) {
  const restart = () => bench.muse(bench.folder, "daemon", "restart");
  restart();
  bench.measure(
    `The \`log PATH\` that builds the cache, ${count(SHORT)}, ${format}`,
    await timed(() => bench.muse(short, ...QUERIES["log PATH"])),
    "ms",
  );
  for (const [name, args] of Object.entries(QUERIES)) {
    const on =
      (root, tool = "muse") =>
      () =>
        bench.time(root, tool, ...args);
    const times = await race(7, { short: on(short), git: on(git, "git"), long: on(long) });
    bench.compare(`\`${name}\`, ${count(SHORT)}, ${format}`, times.short, "git", times.git, { atMost: 3 });
    bench.compare(`The same, ${count(LONG)}`, times.long, `itself at ${count(SHORT)}`, times.short, {
      atMost: LONG / SHORT,
    });
  }
  // One call starts a worker, so that what is timed is reading the cache from the disk.
  const before = () => restart() + bench.muse(short, "log", "-n", "1");
  const cold = await race(3, {
    muse: { before, run: () => bench.time(short, "muse", ...QUERIES["log PATH"]) },
    git: () => bench.time(git, "git", ...QUERIES["log PATH"]),
  });
  bench.compare(`\`log PATH\` after a restart, ${count(SHORT)}, ${format}`, cold.muse, "git", cold.git);
}

async function upkeep(bench, { short, long, git }) {
  const copy = join(bench.folder, "copy");
  const before = () => rmSync(copy, { recursive: true, force: true });
  for (const [name, args, gitArgs] of [
    ["gc", ["gc"], ["gc", "-q"]],
    ["verify", ["verify"], ["fsck", "--no-progress"]],
    ["clone --compact", ["clone", "--compact", ".", copy], ["clone", "-q", "--no-local", ".", copy]],
  ]) {
    const on = (root) => ({ before, run: () => bench.time(root, "muse", ...args) });
    const times = await race(1, {
      short: on(short),
      long: on(long),
      git: { before, run: () => bench.time(git, "git", ...gitArgs) },
    });
    bench.compare(`\`${name}\`, ${count(SHORT)}, compact`, times.short, "git", times.git);
    bench.compare(`The same, ${count(LONG)}`, times.long, `itself at ${count(SHORT)}`, times.short);
  }
}

/** `gc` leaves git a commit graph, without filters of changed paths, which is its default. */
function gitHistory(bench, commits) {
  const root = bench.repository("git", "history");
  makeTree(root, FILES);
  bench.git(root, "add", "-A");
  bench.git(root, "commit", "-qm", "First");
  const start = Math.floor(Date.now() / 1000);
  const data = (text) => `data ${text.length}\n${text}\n`;
  const input = Array.from(
    editsOf(commits),
    ([path, text], at) =>
      `commit refs/heads/main\ncommitter bench <bench@example.invalid> ${start + at} +0000\n${data(`Edit ${path}`)}${at === 0 ? "from refs/heads/main^0\n" : ""}M 644 inline ${path}\n${data(text)}`,
  ).join("");
  spawnSync("git", ["fast-import", "--quiet"], {
    cwd: root,
    env: bench.env,
    input,
    stdio: ["pipe", "inherit", "inherit"],
  });
  bench.git(root, "reset", "-q", "--hard");
  bench.git(root, "gc", "-q");
  return root;
}
