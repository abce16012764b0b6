// A short tour of Muse, run for real in a temporary folder with a daemon of its own.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "../dist/client.cjs";
import { midiBytes } from "./midi-bytes.mjs";
import { reaperText } from "./reaper-text.mjs";

const folder = mkdtempSync(join(tmpdir(), "muse-tour-"));
const cwd = join(folder, "song");
const env = {
  PATH: process.env.PATH,
  TERM: process.env.TERM,
  NO_COLOR: process.env.NO_COLOR,
  HOME: folder,
  USER: "you",
  MUSE_SOCKET: join(folder, "daemon.sock"),
};

function muse(...args) {
  console.log(`\n$ muse ${args.map((arg) => (arg.includes(" ") ? `"${arg}"` : arg)).join(" ")}`);
  const { status } = spawnSync(process.execPath, [join(import.meta.dirname, "../dist/muse.cjs"), ...args], {
    cwd,
    env,
    stdio: "inherit",
  });
  if (status !== 0) throw new Error(`muse ${args[0]} exited with ${status}`);
}

const SKETCH = { bpm: 120, melody: [60, 62, 64, 67, 69, 67, 64, 60], bass: [36, 36, 43, 43, 41, 41, 43, 36] };

/** Stands in for a DAW, and saves the sketch with some of it changed. */
function saveSong(changes) {
  const { bpm, melody, bass, accent } = { ...SKETCH, ...changes };
  const tracks = {
    Melody: melody.map((pitch, at) => ({ pitch, velocity: at === accent ? 110 : 80 })),
    Bass: bass.map((pitch) => ({ pitch })),
  };
  writeFileSync(join(cwd, "song.mid"), midiBytes(tracks, bpm));
}

const BAND = { Snare: {}, Bass: { clips: { Verse: 5 } }, Vocal: {}, Reverb: {} };
let saves = 0;

/** Stands in for REAPER. As there, each save has its own time and cursor. */
const saveProject = (tracks) => writeFileSync(join(cwd, "band.rpp"), reaperText(tracks, 1_700_000_000 + ++saves));

function mergeProject() {
  saveProject(BAND);
  muse("commit", "-m", "Basic tracks");
  muse("checkout", "-b", "mix");
  console.log("\n# In REAPER, the vocal is turned down and the snare is sent to the reverb.");
  saveProject({ ...BAND, Vocal: { decibels: -3 }, Reverb: { receives: "Snare" } });
  muse("commit", "-m", "Rough mix");

  muse("checkout", "main");
  console.log("\n# On main, a clip moves, and a new first track changes the number by which a send names the snare.");
  saveProject({ Click: {}, ...BAND, Bass: { clips: { Verse: 9 } } });
  muse("commit", "-m", "A longer intro");

  muse("merge", "mix");
  muse("diff", "HEAD~2", "HEAD");
}

async function mergeSong() {
  console.log("\n# The same works for MIDI files.");
  saveSong({});
  muse("commit", "-m", "First sketch");
  muse("checkout", "-b", "drive");

  const client = await connect({ env });
  const changes = await client.subscribe({ cwd });
  console.log("\n# A DAW saves the song, and the daemon tells its subscribers:");
  saveSong({ bpm: 128, accent: 2, bass: SKETCH.bass.map((pitch) => pitch - 12) });
  for await (const { paths, dirty, branch } of changes) {
    console.log(JSON.stringify({ paths, dirty, branch }));
    break;
  }
  await client.close();
  muse("diff");
  muse("commit", "-m", "Faster, with a deeper bass");

  muse("checkout", "main");
  console.log("\n# On main, the very note that the other branch accented gets a new pitch.");
  saveSong({ melody: SKETCH.melody.with(2, 65) });
  muse("diff");
  muse("commit", "-m", "Suspend the third");

  muse("merge", "drive");
  muse("diff", "HEAD~2", "HEAD");
}

try {
  mkdirSync(cwd);
  muse("init");
  mergeProject();
  await mergeSong();
} finally {
  muse("daemon", "stop");
  rmSync(folder, { recursive: true, force: true });
}
