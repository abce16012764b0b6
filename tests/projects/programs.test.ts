// Merged files, judged by the programs that Debian has.
import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import tonejs from "@tonejs/midi";
import { expect, test } from "vitest";
import { needCorpus, needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";
import { toolsFor } from "./in-process.ts";
import { SEPARATE } from "./pairs.ts";
import { formatOf } from "./support/formats.ts";

const ALL = process.env.MUSE_PROJECTS === "all";

/** A merge of two edits, and the same two edits made in turn. */
function mergedAndWanted(path, bytes, pair) {
  const format = formatOf(path);
  const text = format.unpack(bytes);
  const [first, second] = SEPARATE[pair];
  const edited = [first, second].map((edit) => edit(format.edits, text));
  if (edited.includes(null)) return [];
  const merged = toolsFor(format.name).merge(
    bytes,
    ...edited.map((one, at) => format.pack(format.noise(one, at + 1), bytes)),
  );
  expect(merged.clashes, `${path}: ${pair}`).toEqual([]);
  return [merged.bytes, format.pack(first(format.edits, edited[1]), bytes)];
}

async function workshop() {
  const folder = await startScenario({ init: false });
  const env = { PATH: process.env.PATH, HOME: folder.root, XDG_RUNTIME_DIR: folder.root, QT_QPA_PLATFORM: "offscreen" };
  return {
    folder,
    run: (program, ...args) => promisify(execFile)(program, args, { cwd: folder.root, env, maxBuffer: 2 ** 26 }),
  };
}

function projects(context, source, extension, folder, pattern) {
  if (source === "a generated") return [formatOf(extension).sample()];
  const path = needCorpus(context, `projects/${folder}`);
  const names = readdirSync(path).filter((name) => pattern.test(name));
  return names.slice(ALL ? 0 : -1).map((name) => ({ path: name, bytes: readFileSync(join(path, name)) }));
}

const SOURCES = ["a generated", "a real"];

test.for(SOURCES)(
  "MuseScore 3 passes %s merged score, and exports both edits",
  { timeout: 1_200_000 },
  async (source, context) => {
    needPrograms(context, "mscore3");
    const { folder, run } = await workshop();
    const pairs = [
      "a bar against a later note",
      "a track against a bar",
      "a track on each side",
      "two notes",
      "two renames",
    ];
    for (const { path, bytes } of projects(context, source, ".mscx", "mscx", /^ms3/)) {
      for (const pair of pairs.slice(0, ALL ? undefined : 2)) {
        const [merged, wanted] = mergedAndWanted(path, bytes, pair);
        folder.write({ "merged.mscx": merged, "wanted.mscx": wanted });
        const { stderr } = await run("mscore3", "-f", "-o", "merged.mlog", "merged.mscx");
        expect([JSON.parse(folder.read("merged.mlog")), stderr.includes("unpaired")]).toEqual([{ result: 0 }, false]);
        const notesOf = async (name) => {
          await run("mscore3", "-f", "-o", `${name}.mid`, `${name}.mscx`);
          const { tracks } = new tonejs.Midi(folder.bytes(`${name}.mid`));
          return tracks.map(({ notes }) => notes.map(({ ticks, midi, durationTicks }) => [ticks, midi, durationTicks]));
        };
        const notes = await notesOf("merged");
        expect(notes.flat().length).toBeGreaterThan(10);
        expect(notes, `${path}: ${pair}`).toEqual(await notesOf("wanted"));
      }
    }
  },
);

test.for(SOURCES)(
  "LMMS loads %s merged project with both edits, and renders it",
  { timeout: 1_200_000 },
  async (source, context) => {
    needPrograms(context, "lmms");
    const { folder, run } = await workshop();
    const pairs = [
      "a track against a send",
      "a level against automation on it",
      "a track on each side",
      "a bar against a later note",
    ];
    for (const { path, bytes } of projects(context, source, ".mmp", "mmp", ALL ? /^(calm|logs|stardeu)/ : /^calm/)) {
      for (const pair of pairs.slice(0, ALL ? undefined : 2)) {
        const [merged, wanted] = mergedAndWanted(path, bytes, pair);
        if (merged === undefined) continue;
        const ending = path.slice(path.lastIndexOf("."));
        folder.write({ [`merged${ending}`]: merged, [`wanted${ending}`]: wanted });
        const loaded = async (name) => {
          await run("lmms", "--allowroot", "upgrade", `${name}${ending}`, `${name}-loaded.mmp`);
          return formatOf(path).read(folder.bytes(`${name}-loaded.mmp`));
        };
        expect(await loaded("merged"), `${path}: ${pair}`).toEqual(await loaded("wanted"));
        await run("lmms", "--allowroot", "render", `merged${ending}`, "-o", "merged.wav");
        expect(
          folder
            .bytes("merged.wav")
            .subarray(1000)
            .some((byte) => byte !== 0),
        ).toBe(true);
      }
    }
  },
);
