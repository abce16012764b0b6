// Replays the merge commits of the git repository that MUSE_BENCH_REPO names, or else of a generated one, and compares
// each file that both sides changed with `git merge-file` and with what was recorded. The repository is only read.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { makeMerges } from "./make-merges.mjs";

const MAX_FILES = Number(process.env.MUSE_BENCH_MERGES ?? (process.env.MUSE_BENCH_REPO ? 5000 : 400));
const BATCH = 200;

function* fileMerges(bench, root) {
  const git = (...args) => spawnSync("git", args, { cwd: root, env: bench.env, maxBuffer: 2 ** 30 });
  const edited = (from, to) =>
    bench.git(root, "diff-tree", "-r", "-z", "--name-only", "--diff-filter=M", from, to).split("\0");
  for (const line of bench
    .git(root, "rev-list", "--min-parents=2", "--max-parents=2", "--parents", "HEAD")
    .split("\n")) {
    const [merged, ours, theirs] = line.split(" ");
    const base = merged && git("merge-base", ours, theirs).stdout.toString().trim();
    if (!base) continue;
    const theirPaths = new Set(edited(base, theirs));
    for (const path of edited(base, ours).filter((path) => path !== "" && theirPaths.has(path))) {
      const blobs = Object.entries({ base, ours, theirs, merged }).map(([side, id]) => [
        side,
        git("cat-file", "blob", `${id}:${path}`).stdout,
      ]);
      const versions = Object.fromEntries(blobs);
      const isText = blobs.every(([, bytes]) => !bytes.includes(0));
      if (isText && !versions.ours.equals(versions.theirs))
        yield { label: `${merged.slice(0, 12)}:${path}`, path, ...versions };
    }
  }
}

/** Null for a conflict. */
function byGit({ folder, env }, versions) {
  const files = ["ours", "base", "theirs"].map((side) => {
    writeFileSync(join(folder, side), versions[side]);
    return join(folder, side);
  });
  const { status, stdout } = spawnSync("git", ["merge-file", "-p", ...files], { env, maxBuffer: 2 ** 30 });
  return status === 0 ? stdout : null;
}

/** Merges many files in one real `merge`. Null for a conflict. */
async function byMuse(bench, cases, name) {
  const cwd = bench.repository("muse", name, "--domain", "code");
  const call = (method, params) => bench.client.call(method, { cwd, ...params });
  const names = cases.map(
    ({ path }, at) => `${at}${/^\.(pem|key|p12|pfx|py[co])$/.test(extname(path)) ? "" : extname(path)}`,
  );
  const commit = (side) => {
    for (const [at, versions] of cases.entries()) writeFileSync(join(cwd, names[at]), versions[side]);
    return call("commit", { message: side });
  };
  await commit("base");
  await call("checkout", { target: "side", create: true });
  await commit("theirs");
  await call("checkout", { target: "main" });
  await commit("ours");
  const { conflicts } = await call("merge", { branch: "side" });
  return names.map((file) => (conflicts.includes(file) ? null : readFileSync(join(cwd, file))));
}

const linesOf = (bytes) =>
  bytes
    .toString("latin1")
    .split(/\r?\n/)
    .filter((line) => line.trim() !== "");

function tally(bytes) {
  const counts = new Map();
  for (const line of linesOf(bytes)) counts.set(line, (counts.get(line) ?? 0) + 1);
  return (line) => counts.get(line) ?? 0;
}

/** A line that a side added must be there as often as that side has it, less what the other side removed. */
function dropsALine(versions, result) {
  const [base, ours, theirs, found] = [versions.base, versions.ours, versions.theirs, result].map(tally);
  const short = (line, side, other) =>
    side(line) > base(line) && found(line) < side(line) - Math.max(0, base(line) - other(line));
  return (
    linesOf(versions.ours).some((line) => short(line, ours, theirs)) ||
    linesOf(versions.theirs).some((line) => short(line, theirs, ours))
  );
}

function verdictOn(versions, git, muse) {
  if (muse === null) return git === null ? "conflict" : "stricter";
  if (git !== null) return git.equals(muse) ? "same" : "different";
  if (dropsALine(versions, muse)) return "dropped";
  if (muse.equals(versions.merged)) return "exact";
  return linesOf(muse).sort().join("\n") === linesOf(versions.merged).sort().join("\n") ? "reordered" : "unlike";
}

export default async function (bench) {
  const given = process.env.MUSE_BENCH_REPO;
  const root = given ? resolve(given) : bench.repository("git", "history");
  if (!given) makeMerges(root, MAX_FILES, bench.env);
  const cases = [];
  for (const versions of fileMerges(bench, root)) if (cases.push(versions) === MAX_FILES) break;

  const counts = { same: 0, stricter: 0, different: 0, conflict: 0, exact: 0, reordered: 0, unlike: 0, dropped: 0 };
  for (let done = 0; done < cases.length; done += BATCH) {
    const batch = cases.slice(done, done + BATCH);
    for (const [at, result] of (await byMuse(bench, batch, `replay${done}`)).entries()) {
      const verdict = verdictOn(batch[at], byGit(bench, batch[at]), result);
      counts[verdict]++;
      if (/stricter|different|unlike|dropped/.test(verdict)) console.error(`${verdict}: ${batch[at].label}`);
    }
  }
  const conflicts = counts.conflict + counts.exact + counts.reordered + counts.unlike + counts.dropped;
  bench.measure(
    `Files changed on both sides of a merge, in ${given ? "the given" : "a generated"} history`,
    cases.length,
    "files",
  );
  bench.measure("Clean in git: the same bytes", counts.same, "files");
  bench.measure("Clean in git: a stated conflict", counts.stricter, "files");
  bench.measure("Clean in git: other bytes", counts.different, "files", 0);
  bench.measure("Conflicts in git", conflicts, "files");
  bench.measure("Of those, merged to the recorded bytes", counts.exact, "files");
  bench.measure("Of those, merged to the recorded lines in another order", counts.reordered, "files");
  bench.measure("Of those, merged to something else", counts.unlike, "files");
  bench.measure("Of those, merged with an added line dropped", counts.dropped, "files", 0);
  if (conflicts > 0)
    bench.measure(
      "Git's conflicts not settled as recorded",
      100 * (1 - (counts.exact + counts.reordered) / conflicts),
      "%",
      given && 90,
    );
  if (counts.different + counts.dropped > 0) process.exitCode = 1;
}
