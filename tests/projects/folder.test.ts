// What lies around a project: the litter of its program, and the samples that it uses.
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

const filled = (paths: string[]) => Object.fromEntries(paths.map((path) => [path, path]));

describe("litter", () => {
  const ANYWHERE = [
    ...["a/Backup/Song [2026-01-01 120000].als", "a/kick.WAV.asd", "a/Icon\r", "a/Song.RPP-BAK", "a/Song.rpp-undo"],
    ...["a/take.wav.reapeaks", "a/take.mp3.reapindex", "a/.mscbackup/x.mscz", "a/Song.mscz~", "a/Song.mmpz.bak"],
    ...["a/Song.ardour.bak", "a/Song.logicx/Alternatives/000/Autosave/1", "a/Backup/Song.flp", "a/WaveCache.wfm"],
    ...["a/auto-backups/Song/Song.bwproject", "a/History/Song.song", "a/Song.aup3-shm"],
  ];
  const ORDINARY = ["Images/cover.png", "Cache/x", "peaks/x", "analysis/x", "dead/x", "shell.history", "setup.csh"];

  test.for(["midi", "code"])("is left out in the domain %s, and work with a like name is not", async (domain) => {
    const repo = await startScenario({ init: false });
    await repo.ok("init", "--domain", domain);
    const kept = [...ORDINARY, "Autosave/x", "Backup/lyrics.txt", "Ableton Project Info/x.cfg", "a/Icon"];
    repo.write(filled([...ANYWHERE, ...kept]));
    expect((await repo.dirty()).added.filter((path) => !path.startsWith(".muse"))).toEqual(kept.sort());
    expect((await repo.muse("commit", "-m", "All")).stderr).toBe("");
  });

  test("with an ordinary name is left out only while its program's project is beside it", async () => {
    const repo = await startScenario();
    const paths = ["Images/cover.png", "Images/deep/x.png"];
    repo.write(filled([...paths.map((path) => `song/${path}`), "song/more/Images/x.png"]));
    await repo.untilWatching();
    const before = (await repo.dirty()).added;
    expect(before).toHaveLength(3);

    repo.write({ "song/Song.CPR": "x" });
    expect((await repo.dirty()).added).toEqual(["song/Song.CPR", "song/more/Images/x.png"]);
    repo.write({ "song/Song.CPR": null });
    expect((await repo.dirty()).added).toEqual(before);

    repo.write({ "song/Song.cpr": "x" });
    expect((await repo.muse("commit", "-m", "Song")).stderr).toContain("song/Images/");
    repo.write({ ".museignore": "!Images/\n" });
    expect((await repo.dirty()).added).toEqual([".museignore", ...paths.map((path) => `song/${path}`)]);
  });

  test("of an open Audacity project draws a warning", async () => {
    const repo = await startScenario();
    repo.write(filled(["Song.aup3", "Song.aup3-wal"]));
    expect((await repo.muse("commit", "-m", "Song")).stderr).toMatch(/Song\.aup3-wal.*open in Audacity/);
  });
});

describe("samples", () => {
  const reaper = (...files: string[]) =>
    `<REAPER_PROJECT 0.1 "7.0" 1\nRECORD_PATH Media ""\n<TRACK {A}\n${files.map((file) => `<ITEM\n<SOURCE WAVE\nFILE "${file}"\n>\n>\n`).join("")}>\n>\n`;

  test("that are missing, ignored or outside are named by commit and by check", async () => {
    const repo = await startScenario();
    mkdirSync(repo.path("song"));
    symlinkSync("/usr/share", repo.path("song/library"));
    const found = ["Media\\Täke.WAV", repo.path("loops/a.wav"), "../loops/a.wav", "D:\\Old\\Täke.wav"];
    const lost = {
      "gone.wav": "song/gone.wav (missing)",
      "../renders/mix.wav": "renders/mix.wav (ignored)",
      "C:\\Loops\\b.wav": "C:\\Loops\\b.wav (outside the repository)",
      "../../c.wav": "../../c.wav (outside the repository)",
      "library/d.wav": "song/library/d.wav (outside the repository)",
    };
    repo.write({
      ...filled(["song/Media/Täke.wav", "loops/a.wav", "renders/mix.wav"]),
      "song/band.rpp": reaper(...found, ...Object.keys(lost)),
    });
    const { exitCode, stderr } = await repo.muse("commit", "-m", "Band");
    const listed = stderr.slice(stderr.indexOf("song/band.rpp uses")).trim().split("\n").slice(1);
    expect([exitCode, listed.map((line) => line.trim())]).toEqual([0, Object.values(lost)]);

    const { violations, has_warnings } = await repo.json("check", "--strict");
    expect([has_warnings, violations.length]).toEqual([true, 5]);
    expect(violations[0]).toEqual({
      rule_name: "files_in_use",
      severity: "warning",
      address: "song/band.rpp",
      description: "it uses song/gone.wav, which is missing",
    });
  });

  test("that a commit removes are named, though the project did not change", async () => {
    const repo = await startScenario();
    await repo.commit({ "band.rpp": reaper("a.wav", "never.wav"), "a.wav": "a" });
    rmSync(repo.path("a.wav"));
    const { stderr } = await repo.muse("commit", "-m", "Tidy");
    expect([stderr.includes("a.wav (missing)"), stderr.includes("never.wav")]).toEqual([true, false]);
  });

  test("of Live and LMMS are found too, and those that come with the program are not", async () => {
    const repo = await startScenario();
    const sample = (type, ...elements) =>
      `<SampleRef><FileRef><RelativePathType Value="${type}"/>${elements.join("")}</FileRef></SampleRef>`;
    const path = (relative) => `<RelativePath Value="${relative}"/><Path Value="/Users/x/${relative}"/>`;
    const older = '<RelativePath><RelativePathElement Dir="Samples"/></RelativePath><Name Value="old.wav"/>';
    const set = [
      sample(3, path("Samples/a &amp; b.wav")),
      sample(5, path("pack.wav")),
      sample(6, path("own.wav")),
      sample(3, older),
    ];
    const sources = ["factorysample:drums/kick.ogg", "drums/kick.ogg", "local:here.wav", "usersample:own.wav"];
    await repo.commit({
      "a.als": gzipSync(`<Ableton MinorVersion="12.0"><LiveSet>${set.join("")}</LiveSet></Ableton>`),
      "b.mmp": `<lmms-project><song>${sources.map((src) => `<audiofileprocessor src="${src}"/>`).join("")}</song></lmms-project>`,
    });
    expect((await repo.json("check")).violations.map(({ description }) => description)).toEqual([
      "it uses Samples/a & b.wav, which is missing",
      "it uses /Users/x/own.wav, which is outside the repository",
      "it uses Samples/old.wav, which is missing",
      "it uses here.wav, which is missing",
      "it uses usersample:own.wav, which is outside the repository",
    ]);
  });
});
