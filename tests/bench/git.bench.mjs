// `muse git import` and `muse git export`, beside git's own way to copy a history. MUSE_BENCH_GIT names real
// repositories to use, separated by colons. Without it, only a generated history is used.

import { execFileSync } from "node:child_process";
import { basename, join, resolve } from "node:path";
import { timed } from "./harness.mjs";
import { contentOf, pathOf } from "./make-tree.mjs";

const [SHORT, LONG] = (process.env.MUSE_BENCH_COMMITS ?? "3000,12000").split(",").map(Number);
const FILES = 500;

export default async function (bench) {
  for (const folder of process.env.MUSE_BENCH_GIT?.split(":") ?? []) {
    await measure(bench, basename(folder), resolve(folder));
  }
  const [short, long] = [
    await measure(bench, "generated", generate(bench, SHORT)),
    await measure(bench, "generated", generate(bench, LONG)),
  ];
  bench.compare(`Import of ${LONG / SHORT} times the commits`, long, "itself", short, { atMost: 1.2 * (LONG / SHORT) });
}

async function measure(bench, name, source) {
  const [imported, copy, exported] = ["imported", "copy.git", "exported.git"].map((one) => join(bench.folder, one));
  const refs = ["--branches", "--tags", "--remotes"];
  const label = `${name}, ${Number(bench.git(source, "rev-list", "--count", ...refs)).toLocaleString("en")} commits`;
  bench.muse(bench.folder, "daemon", "restart");
  bench.git(bench.folder, "init", "-q", "--bare", copy);
  const pipe = 'git fast-export --signed-tags=strip --reencode=no "$@" | git -C "$0" fast-import --quiet';
  const peer = await timed(() => bench.run(source, "bash", "-o", "pipefail", "-c", pipe, copy, ...refs));
  const ours = await timed(() => bench.muse(bench.folder, "git", "import", source, imported));
  bench.compare(`Import, ${label}`, ours, "fast-export into fast-import", peer, { atMost: 3 });
  bench.measure("The daemon's peak", bench.peakMegabytes((await bench.info()).pid), "MB", 500);
  bench.compare("Its size", bench.diskMegabytes(imported, ".muse"), "that copy", bench.diskMegabytes(copy, "."), {
    unit: "MB",
  });
  bench.measure("The same import again", await timed(() => bench.muse(imported, "git", "import", source, ".")), "ms");
  bench.compare("Export", await timed(() => bench.muse(imported, "git", "export", exported)), "the same pipe", peer);
  bench.run(bench.folder, "rm", "-rf", imported, copy, exported);
  return ours;
}

/** Each commit changes a line in three files of about 20 KB. */
function generate(bench, commits) {
  const root = join(bench.folder, `generated-${commits}.git`);
  bench.git(bench.folder, "init", "-q", "--bare", "-b", "main", root);
  const files = Array.from({ length: FILES }, (_, file) =>
    Array.from({ length: 10 }, (_, part) => contentOf(10 * file + part))
      .join("")
      .split("\n"),
  );
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  for (let first = 0; first < commits; first += 1000) {
    const input = Array.from({ length: Math.min(1000, commits - first) }, (_, offset) => {
      const at = first + offset;
      const changed = at === 0 ? [...files.keys()] : [7, 31, 101].map((step) => (at * step) % FILES);
      const edits = changed.map((file) => {
        files[file][(at * 13) % files[file].length] = `Take ${at}`;
        return `M 644 inline ${pathOf(file)}\n${data(files[file].join("\n"))}`;
      });
      const from = offset === 0 && at > 0 ? "from refs/heads/main^0\n" : "";
      return `commit refs/heads/main\ncommitter bench <bench@example.invalid> ${1e9 + at} +0000\n${data(`Edit ${at}`)}${from}${edits.join("")}`;
    });
    execFileSync("git", ["fast-import", "--quiet"], { cwd: root, env: bench.env, input: input.join("") });
  }
  bench.git(root, "repack", "-a", "-d", "-f", "-q");
  return root;
}
