import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { commitIdOf } from "../../src/core/model/commit.ts";
import { mergeBases } from "../../src/core/model/graph.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { needPrograms } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { startScenario } from "../support/scenario.ts";

const BRANCHES = ["main", "one", "two"];
const STEPS = Number(process.env.MUSE_GIT_STEPS ?? 100);

function randomEdit(files, random, step) {
  const path = random.pick(Object.keys(files));
  const line = () => (random.chance(0.3) ? random.pick(["}", ""]) : `${step}.${random.below(1000)}`);
  if (random.chance(0.06)) return { [path]: null, [`moved${step}`]: files[path] };
  const lines = files[path].split("\n");
  lines.splice(
    random.below(lines.length),
    random.below(3),
    ...Array.from({ length: random.below(3) }, line),
    `mark ${step}`,
  );
  return { [path]: lines.join("\n") };
}

async function writeOursMerge(repo, ours, theirs) {
  const { commits } = repo;
  const record = { ...commits.read(ours), parent_commit_id: ours, parent2_commit_id: theirs };
  commits.add([{ ...record, commit_id: commitIdOf(record) }], []);
  await repo.flush();
  return commitIdOf(record);
}

test.for([1, 2])("random histories merge as they do in git (seed %i)", async (seed, context) => {
  needPrograms(context, "git");
  const repo = await startScenario();
  const mirror = repo.at("../mirror");
  const random = seeded(seed);
  const git = (...args) =>
    spawnSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.invalid", ...args], {
      cwd: mirror.root,
      env: repo.env,
      encoding: "utf8",
    });
  const gitFiles = () =>
    Object.fromEntries(Object.entries(mirror.files()).filter(([path]) => !path.startsWith(".git/")));
  const twins = new Map();
  const pair = async () => twins.set(git("rev-parse", "HEAD").stdout.trim(), await repo.head());
  const commit = async (files) => {
    mirror.write(files);
    git("add", "-A");
    git("commit", "-qm", `c${twins.size}`);
    await repo.commit(files);
    await pair();
  };
  git("init", "-qb", "main");
  await commit(
    Object.fromEntries(
      ["a", "b", "c"].map((name) => [
        name,
        Array.from({ length: 40 }, (_, at) => (at % 4 === 3 ? "}" : `${name} ${at}`)).join("\n"),
      ]),
    ),
  );
  for (const name of BRANCHES.slice(1)) git("branch", name) && (await repo.call("branch", { names: [name] }));

  const tally = { "both clean": 0, "both conflict": 0, "only git clean": 0, "only Muse clean": 0, "several bases": 0 };
  for (let step = 0; step < STEPS; step++) {
    const branch = random.pick(BRANCHES);
    git("checkout", "-q", branch);
    await repo.call("checkout", { target: branch });
    if (random.chance(0.55)) {
      await commit(randomEdit(repo.files(), random, step));
      continue;
    }
    // An older commit of the other branch, at times, which is what makes criss-crosses.
    const other = git(
      "rev-parse",
      "-q",
      "--verify",
      random.pick(BRANCHES.filter((name) => name !== branch)) + random.pick(["", "~1"]),
    ).stdout.trim();
    if (other === "") continue;
    const bases = git("merge-base", "--all", "HEAD", other)
      .stdout.trim()
      .split("\n")
      .map((id) => twins.get(id));
    expect(mergeBases(new Repository(repo.root).commits, [await repo.head()], twins.get(other)).sort()).toEqual(
      bases.sort(),
    );
    if (bases.length > 1) tally["several bases"]++;

    const gitClean = git("merge", "-qm", `m${step}`, other).status === 0;
    const { status } = await repo.call("merge", { branch: twins.get(other), rerere_autoupdate: false });
    const museClean = status !== "conflict";
    if (status === "merged" || !museClean)
      tally[
        gitClean === museClean ? `both ${gitClean ? "clean" : "conflict"}` : `only ${gitClean ? "git" : "Muse"} clean`
      ]++;
    if (gitClean && museClean) expect(repo.files(), `step ${step}`).toEqual(gitFiles());
    else {
      // Both end the merge on their first parent's files, so that the histories stay alike.
      git("reset", "-q", "--hard", gitClean ? "HEAD^" : "HEAD");
      git("merge", "-qs", "ours", "-m", `m${step}`, other);
      await repo.call("undo");
      await repo.call("reset", {
        ref: await writeOursMerge(new Repository(repo.root), await repo.head(), twins.get(other)),
      });
    }
    await pair();
  }
  console.log(`Merges against git, seed ${seed}: ${JSON.stringify(tally)}`);
  expect(tally["both clean"]).toBeGreaterThan(5);
});
