// Packs Muse once, then does a day's first work with that one package on each supported Node.
// The npm package `node` supplies the versions, so this needs the registry and is no part of `npm test`.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { midiBytes } from "./midi-bytes.mjs";

const project = join(import.meta.dirname, "..");
const { engines } = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));
const oldest = `${/^>=(\d+\.\d+)$/.exec(engines.node)[1]}.0`;
const VERSIONS = [oldest, "22", "24"];

const scratch = mkdtempSync(join(tmpdir(), "muse-nodes-"));

const npm = (cwd, ...args) =>
  execFileSync("npm", [...args, "--silent", "--no-audit", "--no-fund"], { cwd, encoding: "utf8" });

/** Gives the folder's `node_modules`. */
function install(name, ...args) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), "{}");
  npm(folder, "install", "--prefer-offline", ...args);
  return join(folder, "node_modules");
}

const song = (...pitches) => midiBytes({ Melody: pitches.map((pitch) => ({ pitch })) });

function tryOn(version, museBin) {
  const nodeBin = join(install(`node-${version}`, `node@${version}`), "node/bin");
  const home = join(scratch, `home-${version}`);
  const cwd = join(home, "song");
  mkdirSync(cwd, { recursive: true });
  const env = { HOME: home, MUSE_SOCKET: join(home, "daemon.sock"), PATH: `${nodeBin}:${museBin}` };
  const run = (program, ...args) => {
    const { status, signal, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
    assert.deepEqual({ status, signal, stderr }, { status: 0, signal: null, stderr: "" }, `${program} ${args}`);
    return stdout;
  };
  const commit = (...pitches) => {
    writeFileSync(join(cwd, "song.mid"), song(...pitches));
    run("muse", "commit", "-m", `Play ${pitches}`);
  };

  const found = run("node", "--version").trim();
  assert.ok(`${found}.`.startsWith(`v${version}.`), `${found} is not Node ${version}`);
  try {
    run("muse", "init");
    commit(60, 64, 67, 72);
    run("muse", "checkout", "-b", "side");
    commit(62, 64, 67, 72);
    run("muse", "checkout", "main");
    writeFileSync(join(cwd, "song.mid"), song(60, 64, 67, 74));
    assert.equal(run("muse", "status", "--short"), "M song.mid\n");
    commit(60, 64, 67, 74);
    run("muse", "merge", "side");
    assert.deepEqual(readFileSync(join(cwd, "song.mid")), song(62, 64, 67, 74));
  } finally {
    spawnSync("muse", ["daemon", "stop"], { env });
  }
  console.log(`The package works on Node ${found}.`);
}

try {
  const packed = npm(project, "pack", "--pack-destination", scratch).trim().split("\n").at(-1);
  const museBin = join(install("muse", "--ignore-scripts", join(scratch, packed)), ".bin");
  for (const version of VERSIONS) tryOn(version, museBin);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
