// Each musical analysis and transform on one large file, beside the start of an empty Node.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import tonejs from "@tonejs/midi";
import { race } from "./harness.mjs";

const NOTES = Number(process.env.MUSE_BENCH_NOTES ?? 10_000);
const ROUNDS = Number(process.env.MUSE_BENCH_ROUNDS ?? 5);

/** Three wandering lines in eighths and a part in chords. `version` raises one note. */
function partsOf(notes, version = 0) {
  let state = 7;
  const roll = (sides) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % sides;
  };
  return [0, 1, 2, 3].map((part) => {
    let degree = 7;
    return Array.from({ length: notes / 4 }, (_, at) => {
      degree = Math.min(14, Math.max(0, degree + roll(5) - 2));
      const step = part === 3 ? (degree % 2) + 4 * (at % 4) : degree;
      const pitch = 36 + (part % 3) * 12 + 12 * Math.floor(step / 7) + [0, 2, 4, 5, 7, 9, 11][step % 7];
      const [eighth, eighths] = part === 3 ? [at - (at % 4), 4] : [at, 1];
      return { pitch: pitch + Number(part === 0 && at === version * 16), eighth, eighths, velocity: 50 + roll(60) };
    });
  });
}

function midiOf(parts) {
  const midi = new tonejs.Midi();
  for (const [channel, notes] of parts.entries()) {
    const track = Object.assign(midi.addTrack(), { channel });
    for (const { pitch, eighth, eighths, velocity } of notes) {
      track.addNote({ midi: pitch, ticks: eighth * 240, durationTicks: eighths * 240, velocity: velocity / 127 });
    }
  }
  return midi.toArray();
}

function musicXmlOf(parts) {
  const written = parts.map((notes, id) => {
    const measures = [];
    for (const [at, { pitch, eighth, eighths }] of notes.entries()) {
      const spelt = `<step>${"CCDDEFFGGAAB"[pitch % 12]}</step><alter>${"010100101010"[pitch % 12]}</alter>`;
      const chord = notes[at - 1]?.eighth === eighth ? "<chord/>" : "";
      measures[eighth >> 3] ??= "<attributes><divisions>2</divisions></attributes>";
      measures[eighth >> 3] +=
        `<note>${chord}<pitch>${spelt}<octave>${Math.floor(pitch / 12) - 1}</octave></pitch><duration>${eighths}</duration></note>\n`;
    }
    return `<part id="P${id}">${measures.map((content) => `<measure>${content}</measure>`).join("")}</part>`;
  });
  return `<score-partwise>${written.join("")}</score-partwise>`;
}

const ON_THE_FILE =
  "harmony scale rhythm contour density tension cadence motif voice-leading instrumentation tempo velocity-profile";

const READS = [
  ...ON_THE_FILE.split(" ").map((name) => `midi ${name} song.mid`),
  "midi compare song.mid HEAD~1",
  "groove-check",
  "emotion-diff",
  "divergence HEAD~2",
  "midi motif song.mid --history",
  "midi find-phrase -q ../phrase.mid",
  "midi query note.velocity>120",
  "midi agent-map song.mid",
  "midi check",
  "check",
];

const WRITES = [
  "midi transpose song.mid -s 2",
  ...["invert -p C4", "retrograde", "quantize -g quarter", "humanize", "arpeggiate", "normalize", "shard"].map(
    (command) => `midi ${command} song.mid`,
  ),
  "midi mix song.mid song.mid -o mix.mid",
];

export default async function (bench) {
  const root = bench.repository("muse", "music", "--domain", "midi");
  const versions = [0, 1, 2].map((version) => midiOf(partsOf(NOTES, version)));
  for (const bytes of versions) {
    writeFileSync(join(root, "song.mid"), bytes);
    bench.muse(root, "commit", "-m", "Edit");
  }
  writeFileSync(join(bench.folder, "phrase.mid"), midiOf([partsOf(NOTES)[1].slice(0, 16)]));
  writeFileSync(join(root, "song.musicxml"), musicXmlOf(partsOf(NOTES)));

  let edits = 0;
  const restore = () => {
    writeFileSync(join(root, "song.mid"), versions[2]);
    for (const output of ["shards", "mix.mid"]) rmSync(join(root, output), { recursive: true, force: true });
  };
  const resave = () => writeFileSync(join(root, "song.musicxml"), musicXmlOf(partsOf(NOTES, ++edits)));
  const contender = (command, before) => ({ before, run: () => bench.time(root, "muse", ...command.split(" ")) });
  const contenders = Object.fromEntries([
    ...[...READS, ...WRITES].map((command) => [`\`${command}\``, contender(command, restore)]),
    ["`midi harmony song.musicxml`, just saved", contender("midi harmony song.musicxml", resave)],
  ]);
  const { node, ...times } = await race(ROUNDS, { node: bench.emptyNode, ...contenders });
  for (const [work, time] of Object.entries(times)) {
    bench.compare(`${work}, ${NOTES.toLocaleString("en")} notes`, time, "`node -e 0`", node, { atMost: 5 });
  }
}
