// Random everyday work: edits, and commands that may well be refused.
import * as fs from "node:fs";

const PATHS = ["a", "b", "c", "d", "d/e", "d/f", "x.tmp"];
export const BRANCHES = ["main", "one", "two"];
const ABORT = { merge: "merge", rebase: "rebase", "cherry-pick": "cherry-pick", revert: "revert", stash: "stash.pop" };

export function randomEdit(repo, random, step) {
  const path = random.pick(PATHS);
  try {
    const lines = repo.read(path)?.split("\n") ?? Array.from({ length: 8 }, (_, at) => `${path} ${at}`);
    lines[random.below(lines.length)] = `edit ${step}`;
    const roll = random.below(10);
    if (roll === 0) repo.write({ [path]: null });
    else if (roll === 1) fs.chmodSync(repo.path(path), random.pick([0o644, 0o755]));
    else if (roll === 2) fs.renameSync(repo.path(path), repo.path(random.pick(PATHS)));
    else repo.write({ [path]: lines.join("\n") });
  } catch {
    // A file where a folder is, or the other way round.
  }
}

export function randomCommand(random, operation) {
  const branch = random.pick(BRANCHES);
  const revision = branch + random.pick(["", "", "~1"]);
  const force = random.chance(0.2);
  if (operation !== null && random.chance(0.85)) {
    const take = random.pick(["ours", "theirs"]);
    const finish = operation === "stash" ? ["stash.drop"] : [operation, { continue: true }];
    return random.pick([
      ["resolve", { paths: ["."], take }],
      ["resolve", { paths: ["."], take }],
      finish,
      finish,
      [ABORT[operation], { abort: true }],
      ["rebase", { skip: true }],
    ]);
  }
  return random.pick([
    ["commit"],
    ["commit"],
    ["commit"],
    ["commit"],
    ["checkout", { target: branch, force }],
    ["checkout", { target: revision, force }],
    ["checkout", { target: revision, paths: [random.pick(PATHS)] }],
    ["merge", { branch, force }],
    ["merge", { branch }],
    ["rebase", { upstream: branch, squash: force }],
    ["cherry-pick", { ref: revision, force }],
    ["revert", { ref: revision }],
    ["reset", { ref: revision, hard: random.chance(0.5), force }],
    ["stash.push"],
    ["stash.pop"],
    ["stash.drop"],
    ["tag", { name: "t", force: true }],
  ]);
}
