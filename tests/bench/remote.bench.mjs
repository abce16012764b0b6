// Pushes and clones through a hub on loopback. BENCH_FILES and BENCH_MEGABYTES change the sizes.
import { spawn } from "node:child_process";
import { randomFillSync } from "node:crypto";
import { once } from "node:events";
import { appendFileSync, statSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { race, timed } from "./harness.mjs";
import { withHub, withProcess } from "./hub.mjs";
import { pathOf } from "./make-tree.mjs";

const FILES = Number(process.env.BENCH_FILES ?? 10_000);
const MEGABYTES = Number(process.env.BENCH_MEGABYTES ?? 1024);

async function withGitDaemon(bench, work) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const program = join(bench.git(bench.folder, "--exec-path").trim(), "git-daemon");
  const flags = ["--listen=127.0.0.1", `--port=${port}`, "--export-all", `--base-path=${bench.folder}`];
  await withProcess(spawn(program, flags, { env: bench.env, stdio: "ignore" }), async () => {
    const answers = () => {
      const socket = connect(port, "127.0.0.1");
      return once(socket, "connect").then(
        () => socket.destroy(),
        () => false,
      );
    };
    await bench.until(answers);
    await work(`git://127.0.0.1:${port}`);
  });
}

async function largeFile(bench, url, hubPid) {
  const root = bench.repository("muse", "large");
  const block = Buffer.alloc(1 << 20);
  for (let at = 0; at < MEGABYTES; at++) appendFileSync(join(root, "take.wav"), randomFillSync(block));
  bench.muse(root, "commit", "-m", "A long take");
  bench.measure(`push of a ${MEGABYTES} MiB file`, await timed(() => bench.muse(root, "push", url)), "ms");
  bench.measure("clone of it", await timed(() => bench.muse(bench.folder, "clone", url, "large-copy")), "ms");
  if (statSync(join(bench.folder, "large-copy/take.wav")).size !== MEGABYTES * block.length)
    throw new Error("The clone is short.");
  bench.measure("peak memory of the daemon", bench.peakMegabytes((await bench.info()).pid), "MB", 300);
  bench.measure("peak memory of the hub", bench.peakMegabytes(hubPid), "MB", 300);
  bench.run(bench.folder, "rm", "-rf", root, "large-copy", "hub-large/blobs");
}

async function manyFiles(bench, url) {
  const { muse, git } = await bench.twins(FILES);
  bench.muse(muse, "push", url);
  // A server's repository is packed, which is git at its best.
  bench.git(git, "repack", "-adq");
  await withGitDaemon(bench, async (gitUrl) => {
    // Neither should pay for flushing what the other wrote.
    const before = () => bench.run(bench.folder, "sync", "-f", ".");
    const times = await race(3, {
      muse: { before, run: (round) => bench.muse(bench.folder, "clone", url, `muse-${round}`) },
      git: { before, run: (round) => bench.git(bench.folder, "clone", "-q", `${gitUrl}/${FILES}-git`, `git-${round}`) },
    });
    bench.compare(`clone of ${FILES} files`, times.muse, "git", times.git, { atMost: 2 });
  });
  appendFileSync(join(muse, pathOf(0)), "one more line\n");
  bench.muse(muse, "commit", "-m", "One file");
  bench.measure("sent by a one-file push", JSON.parse(bench.muse(muse, "push", url, "--json")).objects, "blob", 1);
}

export default async function (bench) {
  await withHub(bench, "large", (url, pid) => largeFile(bench, url, pid));
  await withHub(bench, "many", (url) => manyFiles(bench, url));
}
