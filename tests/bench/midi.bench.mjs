// The diff of one changed note. All notes are in one track, so that no unchanged track can be skipped.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { midiBytes } from "../../scripts/midi-bytes.mjs";
import { race } from "./harness.mjs";

const NOTES = Number(process.env.MUSE_BENCH_NOTES ?? 10_000);

/** A repository whose song is saved anew before each round, with another note changed. */
function songOf(bench, count) {
  const cwd = bench.repository("muse", `midi-${count}`);
  const notes = Array.from({ length: count }, (_, at) => ({ pitch: 40 + ((at * at) % 47), velocity: 50 + (at % 61) }));
  const save = (all) => writeFileSync(join(cwd, "song.mid"), midiBytes({ Piano: all }));
  save(notes);
  bench.muse(cwd, "commit", "-m", "First");
  let edits = 0;
  const before = () => save(notes.with((++edits * 7919) % count, { pitch: 100 }));
  const run = async () => {
    const { files } = await bench.client.call("diff", { cwd });
    if (files[0].meaning.summary !== "1 note changed") throw new Error(`The diff said: ${files[0].meaning.summary}`);
  };
  return { cwd, before, run };
}

export default async function (bench) {
  const [small, large] = [songOf(bench, NOTES), songOf(bench, NOTES * 10)];
  const size = (count) => `${count.toLocaleString("en")} notes`;
  const cli = await race(25, {
    muse: { before: small.before, run: () => bench.time(small.cwd, "muse", "diff") },
    node: bench.emptyNode,
  });
  bench.compare(`\`muse diff\` of one note in ${size(NOTES)}`, cli.muse, "`node -e 0`", cli.node, { atMost: 2.5 });
  const calls = await race(15, { small, large });
  bench.compare(`\`diff\` call, ${size(NOTES * 10)}`, calls.large, `itself at ${size(NOTES)}`, calls.small, {
    atMost: 15,
  });
}
