// Real projects. `MUSE_PROJECTS=all` tries every pair of edits on every one, which is too slow for every run.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needCorpus } from "../support/needs.ts";
import { toolsFor } from "./in-process.ts";
import { CLASHING, SEPARATE, tryPairs } from "./pairs.ts";
import { formatOf } from "./support/formats.ts";

const ALL = process.env.MUSE_PROJECTS === "all";
const FOLDERS = ["rpp", "als", "mscx", "mscz", "mmp"];
const FEW_PAIRS = [...Object.keys(SEPARATE).slice(0, 4), "two pitches for a note"];
const MAX_QUICK_BYTES = 400_000;

const projectsIn = (context, folder: string) => {
  const path = needCorpus(context, `projects/${folder}`);
  return readdirSync(path).map((name) => ({ name, bytes: readFileSync(join(path, name)), format: formatOf(name) }));
};

function versionsOf(context, series: string) {
  const [folder, name] = series.split("/");
  const versions = projectsIn(context, folder).filter((one) => one.name.startsWith(`${name}-v`));
  return {
    ...toolsFor(versions[0].format.name),
    format: versions[0].format,
    versions: versions.map(({ bytes }) => bytes),
  };
}

test.for(FOLDERS)("pairs of edits merge or clash in each project in %s", { timeout: 3_600_000 }, (folder, context) => {
  const chosen = projectsIn(context, folder).filter(
    ({ name, bytes, format }) =>
      ALL || (!/-v0?([2-9]|10)\./.test(name) && format.unpack(bytes).length < MAX_QUICK_BYTES),
  );
  const pairs = ALL ? Object.keys({ ...SEPARATE, ...CLASHING }) : FEW_PAIRS;
  const counts = chosen.map(({ name, bytes, format }) => tryPairs(name, format, bytes, pairs));
  expect(Math.min(...counts)).toBeGreaterThan(0);
  if (ALL) console.log(`${folder}: ${chosen.length} projects, ${counts.reduce((a, b) => a + b)} pairs`);
});

test.for([
  ["rpp/band", 1, /1 track added.* 4 clips added/],
  ["rpp/band", 2, /1 clip added/],
  ["rpp/band", 3, /^no musical change$/],
  ["rpp/band", 4, /^1 clip changed, 2 notes removed, plugin state changed$/],
  ["rpp/band", 5, /^1 track changed, plugin state changed$/],
  ["rpp/band", 6, /^plugin state changed$/],
  ["rpp/band", 7, /^1 clip changed, \d+ notes changed, plugin state changed$/],
  ["rpp/band", 8, /1 track added, 1 clip removed.*plugin state changed/],
  ["rpp/band", 9, /2 tracks removed.*RENDER_PATTERN/s],
  ["rpp/takes", 1, /^2 clips added, 2 clips removed$/],
  ["rpp/takes", 2, /^2 clips added$/],
  ["rpp/midi-item", 1, /D4 to C#4, velocity 96 to 124/],
  ["als/live12-arrangement", 1, /^no musical change$/],
  ["als/live12-four-track", 1, /^2 clips added, 44 notes added.*plugin state changed/],
  ["als/live12-mappings", 1, /^(\d+ mappings? \w+(, )?)+$/],
  ["als/live10-tempo", 1, /tempo 120 to 140.*marker.*length.*warp markers/s],
  ["als/live9-song", 1, /^2 tracks added, 8 clips added, 66 notes added.*tempo 120 to 128/s],
  ["mscz/ms4-mai", 1, /^2 notes changed.*Piano, bar 9: G#3 to A3.*Piano, bar 20: G#3 to A3.*bar 26: layout/s],
  ["mscz/ms4-spectre", 1, /bar 19.*bar 44: rest removed.*bar 55.*Piano, bar 5:/s],
  ["mscz/ms4-spectre", 2, /^metadata changed, 1 text changed$/],
  ["mscz/ms4-spectre", 3, /bar 33: lyric.*bar 42: rest removed/s],
  ["mscz/ms4-wiegenlied", 1, /^(?!.*note).*HookHeight/s],
  ["mscz/ms4-wiegenlied", 2, /^(?!.* notes? ).*5 tempo marks removed/s],
  ["mscz/ms4-new-eids", 1, /^(?!.* notes? ).*226 lyrics added/s],
  ["mscz/ms3to4-hush", 1, /^(?!.* notes? ).*MuseScore 3.02 to MuseScore 4.50/s],
  ["mscx/ms3-fruehling", 1, /^1 note added.*bar 39: .*rest added.*bar 17: C#5 added/s],
  ["mscx/ms3-trauernde", 1, /^(?!.* notes? )/s],
  ["mscx/ms3-blinde-kuh", 1, /^(?!.* notes? )/s],
  ["mmp/calm", 1, /^(?!.*\d notes? ).*1 device removed.*-3.4 dB/s],
  ["mmp/logs", 1, /^3 tracks added.*41 notes added.*4\/4 to 9\/4/s],
  ["mmp/logs", 2, /8 notes changed/],
  ["mmp/stardeu", 1, /^(?!.*track (added|removed)).*30 notes changed, 1 note added.*moved to position/s],
  ["mmp/temper", 1, /^1 track added, 2 clips added, 36 notes added/],
  ["mmp/temper", 2, /^2 tracks changed.*1 device added.*project notes changed/],
  ["mmp/yesterism", 1, /^1 clip added, 2 notes changed, 12 notes added$/],
  ["mmp/rhapsony", 1, /^1 channel changed, project notes changed$/],
  ["mmp/spectre", 1, /2 tracks added.*213 notes added, 2 notes changed/],
  ["mmp/spectre", 2, /clip at bar 25 muted.*moved to bar/s],
] as const)("%s from version %i", ([series, from, words], context) => {
  const { diff, versions } = versionsOf(context, series);
  const { summary, lines } = diff(versions[from - 1], versions[from]);
  expect(words.source.endsWith("$") ? summary : [summary, ...lines].join("\n")).toMatch(words);
});

test.for([
  ["rpp/band", 3],
  ["rpp/band", 4],
  ["rpp/takes", 2],
  ["mscz/ms4-spectre", 2],
  ["mscz/ms4-spectre", 3],
] as const)(
  "%s: from version %i, a merge undoes the step before and keeps the step after",
  ([series, middle], context) => {
    const { diff, merge, format, versions } = versionsOf(context, series);
    const [before, base, after] = versions.slice(middle - 2);
    const { bytes, clashes } = merge(base, before, after);
    const summary = (a, b) => diff(a, b).summary;
    expect([clashes, summary(before, bytes), summary(after, bytes)]).toEqual([
      [],
      summary(base, after),
      summary(base, before),
    ]);
    expect(format.faults(bytes)).toEqual(format.faults(after));
  },
);
