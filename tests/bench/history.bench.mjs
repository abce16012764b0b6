// Commands that walk the history, on a short one and on one ten times as long.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { race } from "./harness.mjs";

const [SHORT, LONG] = (process.env.MUSE_BENCH_COMMITS ?? "1000,10000").split(",").map(Number);
const MERGE_EVERY = 20;

/** Each has to walk all the way back, since the tag and the fork are at the first commit. */
const WALKS = [
  ["`plumbing merge-base`", ["plumbing", "merge-base", "main", "fork"]],
  ["`describe`", ["describe"]],
  ["`shortlog`", ["shortlog"]],
];

export default async function (bench) {
  const [short, long] = [SHORT, LONG].map((commits) => makeHistory(bench, commits));
  const size = (commits) => `${commits.toLocaleString("en")} commits`;
  const log = await race(40, { muse: () => bench.time(long, "muse", "log", "-n", "50"), node: bench.emptyNode });
  bench.compare(`\`log -n 50\`, ${size(LONG)}`, log.muse, "`node -e 0`", log.node, { atMost: 1.5 });

  const restart = () => bench.muse(bench.folder, "daemon", "restart");
  for (const [name, args] of WALKS) {
    for (const [state, rounds, before] of [
      ["warm", 7],
      ["after a restart", 1, restart],
    ]) {
      const on = (root) => ({ before, run: () => bench.muse(root, ...args) });
      const times = await race(rounds, { short: on(short), long: on(long) });
      bench.compare(`${name}, ${size(LONG)}, ${state}`, times.long, `itself at ${size(SHORT)}`, times.short, {
        atMost: LONG / SHORT,
      });
    }
  }
}

/** Writes the records itself, as copies of a real one: committing so often would take minutes. */
function makeHistory(bench, commits) {
  const root = bench.repository("muse", `history-${commits}`);
  writeFileSync(join(root, "song.txt"), "tempo: 120\n");
  const first = JSON.parse(bench.muse(root, "commit", "-m", "First", "--json")).commit_id;
  bench.muse(root, "tag", "v1.0.0");
  const fileOf = (id) => join(root, ".muse/commits", `${id}.json`);
  const model = JSON.parse(readFileSync(fileOf(first), "utf8"));
  let made = 1;
  const commit = (...parents) => {
    const message = `Take ${++made}`;
    const committed_at = new Date(Date.parse(model.committed_at) + made * 1000).toISOString().replace("Z", "+00:00");
    const hashed = [...parents.toSorted(), model.snapshot_id, message, committed_at].join("\0");
    const commit_id = createHash("sha256").update(hashed).digest("hex");
    const [parent_commit_id, parent2_commit_id = null] = parents;
    const record = { ...model, commit_id, message, committed_at, parent_commit_id, parent2_commit_id };
    writeFileSync(fileOf(commit_id), JSON.stringify({ ...record, author: `agent-${made % 7}` }, null, 2));
    return commit_id;
  };
  writeFileSync(join(root, ".muse/refs/heads/fork"), commit(first));
  let tip = first;
  while (made < commits) tip = made % MERGE_EVERY === 0 ? commit(commit(tip), commit(tip)) : commit(tip);
  writeFileSync(join(root, ".muse/refs/heads/main"), tip);
  return root;
}
