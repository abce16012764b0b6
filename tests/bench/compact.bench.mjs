// The compact format's size and speed, beside git after `gc`. Three rows need real input, and are left out without it:
// MUSE_BENCH_REPO names a git repository, MUSE_BENCH_WAV a 16-bit stereo WAV of over 55 MB, and MUSE_BENCH_SET a gzipped
// project such as an Ableton set.
import { createCipheriv } from "node:crypto";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { gzip } from "pako";
import { race, timed } from "./harness.mjs";
import { withCountingRelay, withHub } from "./hub.mjs";
import { makeTree, pathOf } from "./make-tree.mjs";

const { MUSE_BENCH_REPO, MUSE_BENCH_WAV, MUSE_BENCH_SET, MUSE_BENCH_MIB = "1024" } = process.env;
const SECOND = 176_400;

export default async function (bench) {
  if (MUSE_BENCH_REPO) await code(bench, resolve(MUSE_BENCH_REPO));
  if (MUSE_BENCH_WAV) await recording(bench, readFileSync(MUSE_BENCH_WAV));
  if (MUSE_BENCH_SET) await project(bench, gunzipSync(readFileSync(MUSE_BENCH_SET)).toString());
  await manyFiles(bench);
  await largeFile(bench);
}

function twins(bench, name, ...flags) {
  const roots = { muse: bench.repository("muse", name, "--compact", ...flags), git: bench.repository("git", name) };
  const commit = async (message) => {
    await bench.client.call("commit", { cwd: roots.muse, message, allow_empty: true });
    bench.git(roots.git, "add", "-Af");
    bench.git(roots.git, "commit", "-q", "--allow-empty", "--allow-empty-message", "-m", message);
  };
  const save = (path, bytes) => {
    for (const root of Object.values(roots)) writeFileSync(join(root, path), bytes);
    return commit("Save");
  };
  return { ...roots, commit, save };
}

/** All of `.muse` against all of `.git`, as sums of file sizes. git's sample hooks are left out. */
function compareSizes(bench, work, { muse, git }, atMost) {
  rmSync(join(git, ".git/hooks"), { recursive: true, force: true });
  bench.git(git, "gc", "-q");
  bench.compare(work, bench.fileBytes(muse, ".muse") / 1e6, "git", bench.fileBytes(git, ".git") / 1e6, {
    atMost,
    unit: "MB",
  });
}

/** Replays the trees and messages of the last 300 commits along first parents. */
async function code(bench, source) {
  const pair = twins(bench, "code", "--domain", "code");
  const ids = bench.git(source, "rev-list", "--first-parent", "--reverse", "-300", "HEAD").trim().split("\n");
  for (const id of ids) {
    for (const [tool, root] of Object.entries({ muse: pair.muse, git: pair.git })) {
      const index = `GIT_INDEX_FILE=${join(bench.folder, `index-${tool}`)}`;
      bench.run(source, "env", index, "git", `--work-tree=${root}`, "read-tree", "--reset", "-u", id);
    }
    await pair.commit(bench.git(source, "log", "-1", "--format=%B", id));
  }
  const milliseconds = await timed(() => bench.muse(pair.muse, "compact"));
  compareSizes(bench, `${ids.length} commits of a code project, after \`muse compact\``, pair, 1.5);
  bench.compare(
    "The same in disk blocks",
    bench.diskMegabytes(pair.muse, ".muse"),
    "git",
    bench.diskMegabytes(pair.git, ".git"),
    { unit: "MB" },
  );
  bench.measure("That `muse compact`", milliseconds, "ms");
}

function waveOf(samples, title) {
  const section = (name, ...parts) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([
      Buffer.from(name),
      Buffer.from(Uint32Array.of(body.length).buffer),
      body,
      Buffer.alloc(body.length % 2),
    ]);
  };
  const format = Uint16Array.of(1, 2, 44_100, 0, SECOND & 0xffff, SECOND >> 16, 4, 16).buffer;
  return section(
    "RIFF",
    "WAVE",
    section("fmt ", format),
    section("LIST", "INFO", section("INAM", `${title}\0`)),
    section("data", samples),
  );
}

/** Nine edits: three titles, two punch-ins of 2 s, two trims of the start and two appends of 5 s. */
async function recording(bench, file) {
  const all = file.subarray(file.indexOf("data") + 8);
  let [samples, spare, title] = [all.subarray(0, 50e6), all.subarray(50e6), "Take"];
  const fresh = (seconds) => {
    const taken = spare.subarray(0, seconds * SECOND);
    spare = spare.subarray(taken.length);
    return taken;
  };
  const retitle = () => (title += " again");
  const punch = (second) =>
    (samples = Buffer.concat([
      samples.subarray(0, second * SECOND),
      fresh(2),
      samples.subarray((second + 2) * SECOND),
    ]));
  const trim = () => (samples = samples.subarray(1.5 * SECOND));
  const extend = () => (samples = Buffer.concat([samples, fresh(5)]));
  const pair = twins(bench, "take");
  for (const edit of [
    () => {},
    retitle,
    () => punch(60),
    trim,
    extend,
    retitle,
    () => punch(170),
    trim,
    extend,
    retitle,
  ]) {
    edit();
    await pair.save("take.wav", waveOf(samples, title));
  }
  compareSizes(bench, "Ten versions of a 50 MB WAV, with no upkeep", pair, 0.8);

  await withHub(bench, "take", (url, _pid, token) =>
    withCountingRelay(bench, url, token, async (relayed, counted) => {
      const call = (method, cwd) => bench.client.call(method, { cwd, remote: relayed });
      bench.measure("Sent to push those ten", (await counted(() => call("push", pair.muse))).up / 1e6, "MB");
      await bench.client.call("clone", { cwd: bench.folder, url: relayed, directory: "take-copy" });
      punch(100);
      await pair.save("take.wav", waveOf(samples, title));
      bench.measure(
        "Sent to push a 2-second punch-in",
        (await counted(() => call("push", pair.muse))).up / 1e6,
        "MB",
        1,
      );
      const fetched = await counted(() => call("fetch", join(bench.folder, "take-copy")));
      bench.measure("Received to fetch it, in the default format", fetched.down / 1e6, "MB", 1);
    }),
  );
}

/** Each save changes 20 values and adds 40 lines, and is deflated as Live does it. The daemon repacks by itself. */
async function project(bench, xml) {
  const pair = twins(bench, "set");
  const lines = xml.split("\n");
  const valued = lines.flatMap((line, at) => (/Value="[\d.]+"/.test(line) ? at : []));
  for (let save = 1; save <= 10; save++) {
    const place = (step) => valued[(save * 7919 + step * 104_729) % valued.length];
    for (let step = 0; step < 20; step++)
      lines[place(step)] = lines[place(step)].replace(/Value="[\d.]+"/, `Value="${save}.${step}"`);
    for (let step = 0; step < 40; step++)
      lines[place(0)] +=
        `\n<MidiNoteEvent Time="${save * 64 + step * 0.25}" Duration="0.25" Velocity="${60 + step}" />`;
    await pair.save("song.als", gzip(lines.join("\n"), { legacyHash: true }));
  }
  await bench.until(() => !bench.run(pair.muse, "ls", ".muse/packs/records").includes("new-"));
  compareSizes(bench, "Ten saves of an Ableton set, once the daemon is idle", pair, 0.2);
}

async function manyFiles(bench) {
  const roots = { compact: bench.repository("muse", "compact", "--compact"), plain: bench.repository("muse", "plain") };
  for (const root of Object.values(roots)) {
    makeTree(root, 100_000);
    bench.muse(root, "commit", "-m", "First");
    await bench.untilWatching(root);
  }
  bench.muse(roots.compact, "compact");
  bench.run(bench.folder, "sync");
  // The stat index is a cache, which is rewritten and does not grow.
  const sizes = () => [
    bench.fileBytes(roots.compact, ".muse") - bench.fileBytes(roots.compact, ".muse/local/index"),
    bench.diskMegabytes(roots.compact, ".muse") * 1e6 - bench.fileBytes(roots.compact, ".muse/local/index"),
  ];
  const before = sizes();
  const commitIn = (root) => ({
    before: (round) => appendFileSync(join(root, pathOf(round * 997)), "one more line\n"),
    run: () => bench.time(root, "muse", "commit", "-m", "One file"),
  });
  const rounds = 40;
  const times = await race(rounds, { compact: commitIn(roots.compact), plain: commitIn(roots.plain) });
  const [bytes, blocks] = sizes().map((size, at) => (size - before[at]) / (rounds + 1) / 1000);
  bench.compare("One-file commit at 100,000 files", times.compact, "the default format", times.plain, { atMost: 1 });
  bench.measure("What it adds", bytes, "KB", 25);
  bench.measure("The same in disk blocks", blocks, "KB", 25);
  bench.run(bench.folder, "rm", "-rf", ...Object.values(roots));
}

/** Noise, which nothing compresses, and hiss in a WAV, which takes the PCM coder its longest. */
async function largeFile(bench) {
  for (const kind of ["noise", "sound"]) {
    const { muse, git } = twins(bench, kind);
    for (const root of [muse, git]) {
      const cipher = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16));
      if (kind === "sound") writeFileSync(join(root, "take.wav"), waveOf(Buffer.alloc(0), "Take"));
      for (let done = 0; done < Number(MUSE_BENCH_MIB); done++) {
        const block = cipher.update(Buffer.alloc(1 << 20));
        const samples = new Int16Array(block.buffer, block.byteOffset, block.length / 2);
        if (kind === "sound") for (let at = 0; at < samples.length; at++) samples[at] >>= 5;
        appendFileSync(join(root, "take.wav"), block);
      }
    }
    // A new daemon, so that its peak is this file's.
    await bench.client.close();
    bench.muse(muse, "daemon", "restart");
    bench.run(bench.folder, "sync");
    const shell = (root, script) => timed(() => bench.run(root, "sh", "-c", script, "sh", bench.installed.muse));
    const size = `${MUSE_BENCH_MIB} MiB of ${kind}`;
    bench.compare(
      `Commit of ${size}`,
      await shell(muse, '"$1" commit -m Take'),
      "git",
      await shell(git, "git add -A && git commit -qm Take && sync"),
      { atMost: 1 },
    );
    for (const root of [muse, git]) rmSync(join(root, "take.wav"));
    bench.compare(
      "Its checkout",
      await shell(muse, '"$1" checkout -- take.wav'),
      "git",
      await shell(git, "git checkout -- take.wav && sync"),
      { atMost: 1 },
    );
    if (process.platform === "linux")
      bench.measure("The daemon's peak memory for both", bench.peakMegabytes((await bench.info()).pid), "MB", 300);
    bench.run(bench.folder, "rm", "-rf", muse, git);
  }
}
