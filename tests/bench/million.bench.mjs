// The daemon on a tree of a million files, which takes about 10 GB of disk.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { race } from "./harness.mjs";
import { makeTree, pathOf } from "./make-tree.mjs";

export default async function (bench) {
  const root = bench.repository("muse", "million");
  makeTree(root, 1_000_000);
  bench.muse(root, "commit", "-m", "First");
  await bench.untilWatching(root);
  const before = (round) => writeFileSync(join(root, pathOf(0)), `edit ${round}\n`);
  const { status } = await race(25, { status: { before, run: () => bench.time(root, "muse", "status") } });
  bench.measure("`muse status`, 1,000,000 files", status, "ms");
  bench.measure("Settled daemon's memory, 1,000,000 files", await bench.settledMegabytes(), "MB", 500);
  bench.muse(root, "daemon", "stop");
  bench.measure("First status after a restart", bench.time(root, "muse", "status").milliseconds, "ms");
  bench.measure("Settled daemon's memory after it", await bench.settledMegabytes(), "MB", 500);
}
