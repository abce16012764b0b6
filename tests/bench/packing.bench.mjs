// Archives, bundles, verify and gc beside git's.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { race } from "./harness.mjs";
import { pathOf } from "./make-tree.mjs";

const FILES = Number(process.env.MUSE_BENCH_PACK_FILES ?? 3000);
const COMMITS = Number(process.env.MUSE_BENCH_PACK_COMMITS ?? 10);

export default async function (bench) {
  const { muse, git } = await bench.twins(FILES);
  for (let commit = 1; commit < COMMITS; commit++) {
    for (const root of [muse, git]) writeFileSync(join(root, pathOf(commit)), `version ${commit}\n`);
    await bench.client.call("commit", { cwd: muse, message: "Next" });
    bench.git(git, "commit", "-qam", "Next");
  }
  const out = (name) => join(bench.folder, name);
  const size = `${FILES.toLocaleString("en")} files, ${COMMITS} commits`;
  const row = async (work, peer, contenders) => {
    const times = await race(1, contenders);
    bench.compare(`\`muse ${work}\`, ${size}`, times.muse, `\`git ${peer}\``, times.git);
  };
  const pairs = [
    ["archive -o ../out.tar.gz", "archive -o ../git.tar.gz HEAD"],
    ["archive -o ../out.zip", "archive -o ../git.zip HEAD"],
    ["bundle create ../out.bundle", "bundle create -q ../git.bundle main"],
    ["verify", "fsck"],
    ["gc", "prune"],
  ];
  for (const [ours, theirs] of pairs) {
    await row(ours, theirs, {
      muse: () => bench.muse(muse, ...ours.split(" ")),
      git: () => bench.git(git, ...theirs.split(" ")),
    });
  }
  await row("bundle unbundle", "pull", {
    muse: (round) => bench.muse(bench.repository("muse", `in${round}`), "bundle", "unbundle", out("out.bundle")),
    git: (round) => bench.git(bench.repository("git", `in${round}`), "pull", "-q", out("git.bundle"), "main"),
  });
}
