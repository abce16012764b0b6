// A short tour of Muse, run for real in a temporary folder with a daemon of its own.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "../dist/client.cjs";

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

/** One track of quarter notes, as a Standard MIDI File. */
function saveSong(pitches) {
  const events = [...pitches.flatMap((pitch) => [0, 0x90, pitch, 90, 96, 0x80, pitch, 0]), 0, 0xff, 0x2f, 0];
  const header = [
    ...Buffer.from("MThd"),
    0,
    0,
    0,
    6,
    0,
    0,
    0,
    1,
    0,
    96,
    ...Buffer.from("MTrk"),
    0,
    0,
    0,
    events.length,
  ];
  writeFileSync(join(cwd, "song.mid"), Buffer.from([...header, ...events]));
}

try {
  mkdirSync(cwd);
  muse("init");
  saveSong([60, 62, 64, 67]);
  muse("commit", "-m", "First sketch");

  const client = await connect({ env });
  const changes = await client.subscribe({ cwd });
  console.log("\n# A DAW saves the song with one note changed, and the daemon tells its subscribers:");
  saveSong([60, 62, 65, 67]);
  for await (const { paths, dirty, branch } of changes) {
    console.log(JSON.stringify({ paths, dirty, branch }));
    break;
  }
  await client.close();

  muse("status");
  muse("commit", "-m", "Suspend the third");
  muse("log", "--oneline");
  muse("daemon", "status");
} finally {
  muse("daemon", "stop");
  rmSync(folder, { recursive: true, force: true });
}
