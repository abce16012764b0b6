// The largest pair of Live sets in the corpus, beside what it takes only to inflate and parse them.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { SaxesParser } from "saxes";
import { race, timed } from "./harness.mjs";

const ROUNDS = Number(process.env.MUSE_BENCH_ROUNDS ?? 7);

export default async function (bench) {
  const files = [1, 2].map((version) => join(process.env.MUSE_CORPUS ?? "", `projects/als/live9-song-v${version}.als`));
  if (!files.every(existsSync)) return console.log("| Skipped: MUSE_CORPUS has no Live sets | | | | | |");
  const versions = files.map((file) => readFileSync(file));
  const root = bench.repository("muse", "projects");
  const save = (version) => writeFileSync(join(root, "Song.als"), versions[version % 2]);
  for (const version of [0, 1]) {
    save(version);
    bench.muse(root, "commit", "-m", "Save");
  }
  if (!bench.muse(root, "diff", "HEAD~1", "HEAD").includes("tempo 120 to 128")) throw new Error("The diff is wrong");

  const diffs = await race(ROUNDS, {
    muse: () => bench.time(root, "muse", "diff", "HEAD~1", "HEAD"),
    parser() {
      for (const bytes of versions) new SaxesParser().write(gunzipSync(bytes).toString()).close();
    },
  });
  bench.compare("`diff` of a Live set of 17 MB", diffs.muse, "inflating and parsing both", diffs.parser, { atMost: 3 });
  bench.measure("The daemon's peak", bench.peakMegabytes((await bench.info()).pid), "MB", 500);

  const commits = await race(ROUNDS, {
    muse: { before: save, run: () => bench.time(root, "muse", "commit", "-m", "Save") },
  });
  bench.compare("`commit` of that set", commits.muse, "inflating and parsing both", diffs.parser);

  let isDone = false;
  const diff = bench.client.call("diff", { cwd: root, from: "HEAD~1", to: "HEAD" }).finally(() => {
    isDone = true;
  });
  let slowest = 0;
  while (!isDone) slowest = Math.max(slowest, await timed(() => bench.client.call("prompt", { cwd: root })));
  await diff;
  bench.measure("The slowest prompt during that `diff`", slowest, "ms");
}
