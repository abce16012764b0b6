// How soon a save reaches every subscriber, beside one `git status` of the same tree.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { race } from "./harness.mjs";
import { contentOf, pathOf } from "./make-tree.mjs";

const FULL_SIZE = 100_000;
const FILES = Number((process.env.MUSE_BENCH_FILES ?? String(FULL_SIZE)).split(",").at(-1));
const SUBSCRIBERS = Number(process.env.MUSE_BENCH_SUBSCRIBERS ?? 100);

let saves = 0;

/** Keeps the size, so that the file has to be hashed. */
const save = (root, file) =>
  writeFileSync(join(root, pathOf(file)), String(++saves).padEnd(8) + contentOf(file).slice(8));

async function untilHeard(changes, path) {
  while (!(await changes.next()).value.paths.includes(path));
}

export default async function (bench) {
  const { muse, git } = await bench.twins(FILES);
  const clients = Array.from({ length: SUBSCRIBERS }, () => new bench.installed.Client({ env: bench.env }));
  const feeds = await Promise.all(
    clients.map(async (client) => (await client.subscribe({ cwd: muse }))[Symbol.asyncIterator]()),
  );

  // Each round saves another file, so that a late event of the last round cannot pass for this one's.
  let file = 0;
  const contenders = {
    muse: {
      before: () => delay(20),
      run() {
        save(muse, ++file);
        return Promise.all(feeds.map((changes) => untilHeard(changes, pathOf(file))));
      },
    },
    git: { before: () => save(git, file), run: () => bench.git(git, "status", "--porcelain") },
  };
  const work = `A save reaches the last of ${SUBSCRIBERS} subscribers, ${FILES.toLocaleString("en")} files`;
  const target = FILES === FULL_SIZE ? { atMost: 0.25 } : {};
  const alone = await race(25, contenders);
  bench.compare(work, alone.muse, "`git status`", alone.git, target);

  await bench.client.call("autosave.on", { cwd: muse, quiet_ms: 50 });
  const saving = await race(25, contenders);
  bench.compare("The same, with autosave on", saving.muse, "`git status`", saving.git, target);
  await bench.client.call("autosave.off", { cwd: muse });
  await Promise.all(clients.map((client) => client.close()));
}
