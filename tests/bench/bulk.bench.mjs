// Heavy commits beside git's, and what they cost a prompt in another repository meanwhile.
import { spawn } from "node:child_process";
import { createCipheriv } from "node:crypto";
import { once } from "node:events";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { percentile, race, timed } from "./harness.mjs";
import { makeTree } from "./make-tree.mjs";

const MEBIBYTES = Number(process.env.MUSE_BENCH_MIB ?? 1024);
const ROUNDS = 3;

export default async function (bench) {
  const quiet = bench.repository("muse", "quiet");
  makeTree(quiet, 1000);
  bench.muse(quiet, "commit", "-m", "First");
  await bench.untilWatching(quiet);

  const many = [];
  for (let round = 0; round < ROUNDS; round++)
    many.push(await firstCommit(bench, `many${round}`, quiet, (root) => makeTree(root, 10_000)));
  const median = (key) =>
    percentile(
      many.map((times) => times[key]),
      0.5,
    );
  bench.compare("First commit of 10,000 files, flushed", median("muse"), "`git add`, `commit`, `sync`", median("git"), {
    atMost: 1.25,
  });

  // A new daemon, so that its peak is this commit's.
  await bench.client.close();
  bench.muse(quiet, "daemon", "restart");
  await bench.untilWatching(quiet);
  // Noise does not compress, so git's default would only time its attempt to.
  const large = await firstCommit(bench, "large", quiet, writeNoise, ["core.compression", "0"]);
  bench.compare(`Commit of ${MEBIBYTES} MiB of noise`, large.muse, "the same, `core.compression=0`", large.git);
  if (process.platform === "linux")
    bench.measure("The daemon's peak memory for it", bench.peakMegabytes((await bench.info()).pid), "MB", 300);

  const tree = bench.repository("git", "tree");
  makeTree(tree, 100_000);
  bench.git(tree, "add", "-A");
  bench.git(tree, "commit", "-qm", "First");
  bench.run(tree, "sync");
  const { git } = await race(9, { git: () => bench.git(tree, "status", "--porcelain") });
  for (const [during, prompts] of [
    ["first commit", many.flatMap(({ prompts }) => prompts)],
    ["large commit", large.prompts],
  ]) {
    bench.compare(
      `\`prompt\` p99 during the ${during}`,
      percentile(prompts, 0.99),
      "`git status`, 100,000 files",
      git,
      { faster: 10 },
    );
  }
}

/** Muse flushes before it answers and git does not, so git's time includes a `sync`. */
async function firstCommit(bench, name, quiet, fill, gitSetting) {
  const roots = { git: bench.repository("git", name), muse: bench.repository("muse", name) };
  if (gitSetting) bench.git(roots.git, "config", ...gitSetting);
  for (const root of Object.values(roots)) fill(root);
  bench.run(bench.folder, "sync");
  const git = await timed(() => bench.run(roots.git, "sh", "-c", "git add -A && git commit -qm First && sync"));

  const prompts = [];
  const child = spawn(bench.installed.muse, ["commit", "-m", "First"], {
    cwd: roots.muse,
    env: bench.env,
    stdio: "ignore",
  });
  const muse = timed(() => once(child, "exit"));
  while (child.exitCode === null) {
    writeFileSync(join(quiet, "take.txt"), String(prompts.length));
    prompts.push(await timed(() => bench.client.call("prompt", { cwd: quiet })));
    await delay(10);
  }
  if (child.exitCode !== 0) throw new Error(`muse commit exited with ${child.exitCode}`);
  return { git, muse: await muse, prompts };
}

function writeNoise(root) {
  const cipher = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16));
  for (let done = 0; done < MEBIBYTES; done++)
    appendFileSync(join(root, "take.wav"), cipher.update(Buffer.alloc(1 << 20)));
}
