import * as fs from "node:fs";
import { expect, test } from "vitest";
import { isUntouchedStarter, RULE_FILES } from "../../src/core/repository/starters.ts";
import { note, songBytes, track } from "../midi/songs.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";

const append = (repo, path, text) => fs.appendFileSync(repo.path(path), text);
const rule = (path, dimension, more = "") =>
  `[[rules]]\npath = '${path}'\ndimension = "${dimension}"\nstrategy = "manual"\n${more}`;

test.for(["midi", "code", "musicxml", "scaffold", "knitting"])(
  "the starters of %s are known as such",
  async (domain) => {
    const repo = await startScenario({ init: { domain } });
    for (const name of RULE_FILES) {
      expect(isUntouchedStarter(repo.root, name)).toBe(true);
      repo.write({ [name]: `\ufeff${repo.read(name).replaceAll("\n", "\r\n")}` });
      expect(isUntouchedStarter(repo.root, name)).toBe(true);
      append(repo, name, "# mine\n");
      expect(isUntouchedStarter(repo.root, name)).toBe(false);
    }
  },
);

test("rule files are versioned once edited, and then hold in a clone", async () => {
  const repo = await startScenario();
  await repo.commit({ words: "" });
  await repo.ok("clone", ".", "../copy");
  const copy = repo.at("../copy");
  await repo.untilWatching();
  append(repo, ".museattributes", rule("drums/*", "*"));
  expect(await repo.dirty()).toEqual({ ...CLEAN, added: [".museattributes"] });
  append(repo, ".museignore", "*.wav\n");
  await repo.call("commit");

  await copy.ok("pull");
  copy.write({ "take.wav": "", "take.wav.asd": "" });
  expect(await copy.dirty()).toEqual(CLEAN);
  expect((await copy.call("attributes")).rules).toMatchObject([{ path_pattern: "drums/*" }]);
});

test("the starter's patterns hold without the file, and not once they are taken out of it", async () => {
  const repo = await startScenario();
  repo.write({ ".museignore": null, "take.asd": "", "renders/mix.wav": "" });
  expect(await repo.dirty()).toEqual(CLEAN);
  repo.write({ ".museignore": "*.asd\n" });
  expect((await repo.dirty()).added).toEqual([".museignore", "renders/mix.wav"]);
});

test("a pull replaces an untouched starter, but never an edited one", async () => {
  const source = await startScenario({ init: { domain: "code" } });
  append(source, ".museignore", "# ours\n");
  await source.commit({ words: "" });
  const repo = source.at("../new");
  await repo.call("init");
  const starter = repo.read(".museignore");
  append(repo, ".museignore", "# mine\n");
  expect(await repo.refusal("pull", { remote: source.root })).toBe("would-overwrite");
  repo.write({ ".museignore": starter });
  await repo.call("pull", { remote: source.root });
  expect(repo.read(".museignore")).toBe(source.read(".museignore"));
});

test.for([["*.wav\n!keep.wav\n"], ["\r\n# audio\r\n  *.wav\r\n![k]eep.wav"]])(
  "patterns that are appended to the TOML form work: %j",
  async ([text]) => {
    const repo = await startScenario();
    append(repo, ".museignore", text);
    repo.write({ "take.wav": "", "keep.wav": "", "a.bak": "" });
    const status = await repo.call("status");
    expect([status.added, status.warnings]).toEqual([[".museignore", "keep.wav"], undefined]);
  },
);

test("tables and keys work in any letter case, and a broken table is no pattern", async () => {
  const repo = await startScenario();
  repo.write({
    a: "",
    b: "",
    c: "",
    ".museignore": '[Global]\nPatterns = ["a"]\n[DOMAIN.Midi]\npatterns = [\n  "b",\n]\n[DOMAIN.midi]\n',
  });
  expect((await repo.dirty()).added).toEqual([".museignore", "c"]);
  repo.write({ ".museattributes": `[Meta]\nDomain = "MIDI"\n${rule("a", "*").replace("rules", "Rules")}` });
  expect(await repo.call("attributes")).toMatchObject({ domain: "midi", rules: [{ path_pattern: "a" }] });
  for (const text of [
    '[global]\npatterns ["a"]',
    '[global\npatterns = ["a"]',
    '[globl]\npattern = ["a"]',
    "[global]\n]",
  ]) {
    repo.write({ ".museignore": text });
    expect(await repo.refusal("status"), text).toBe("bad-settings");
  }
});

test("an ignore rule that misses its mark draws a warning from status, commit and doctor", async () => {
  const repo = await startScenario();
  repo.write({ "Stems/TAKE.WAV": "", "[old] notes": "" });
  for (const [text, warning] of [
    ['[domain.music]\npatterns = ["a"]', "[domain.music] has no effect"],
    ['[domain.code]\npatterns = ["a"]', "[domain.code] has no effect"],
    ["./Stems/", "from the root"],
    [`${repo.root}/Stems`, "from the root"],
    ["Stems\\TAKE.WAV", "Write / between folders"],
    ["*.WAV # audio", "A comment needs a line"],
    ["*.{wav,aif}", "a pattern for each"],
    ["*.wav, *.aif", "a line of its own"],
    ["*.wav", "misses Stems/TAKE.WAV"],
    ["stems/", "misses Stems,"],
    ["[old] notes", "for a bracket"],
  ]) {
    repo.write({ ".museignore": text });
    expect((await repo.call("status")).warnings, text).toEqual([expect.stringContaining(warning)]);
  }
  expect((await repo.call("doctor")).findings).toContainEqual(
    expect.objectContaining({ check: "settings", level: "warning" }),
  );
  repo.write({ ".museignore": "*.WAV\n!take.wav", "Stems/.museignore": "" });
  const said = (await repo.call("commit")).warnings.join("\n");
  expect(said).toContain("Stems/TAKE.WAV (!take.wav differs in letter case)");
  expect(said).toContain("Stems/.museignore has no effect");
});

async function divergedSong() {
  const repo = await startScenario();
  const song = (...pitches) => ({
    "drums/kit.mid": songBytes(
      track(
        "Kit",
        pitches.map((pitch, at) => note(pitch, at)),
      ),
    ),
  });
  await repo.diverge(song(60, 64, 67), song(61, 64, 67), song(60, 64, 68));
  return repo;
}

test("a merge rule that can have no effect draws a warning from attributes, doctor and merge", async () => {
  const repo = await divergedSong();
  for (const [text, warning] of [
    [rule("drums/kit.mid", "note"), 'no dimension "note". Use "*", notes'],
    [rule("future/*", "note"), 'no dimension "note"'],
    [rule("*.txt", "notes"), 'no dimension "notes"'],
    [rule("Drums/*", "*"), "letter case"],
    [rule("*.{mid,rpp}", "*"), "one pattern"],
    [rule(repo.path("drums/*"), "*"), "from the root"],
    [rule("drums", "*"), '"drums/*"'],
    [rule("kit.mid", "*"), "misses drums/kit.mid"],
    [rule("future/*", "tempo", "priorty = 1"), '"priorty"'],
  ]) {
    repo.write({ ".museattributes": text });
    const expected = [expect.stringContaining(warning)];
    expect((await repo.call("attributes")).warnings, text).toEqual(expected);
    expect((await repo.call("merge", { branch: "side", dry_run: true })).warnings, text).toEqual(expected);
    expect(
      (await repo.call("doctor")).findings.filter(({ level }) => level !== "ok").map(({ message }) => message),
    ).toEqual(expected);
  }
});

test("a merge rule's path works as an ignore file, a shell or Windows would spell it", async () => {
  const repo = await divergedSong();
  for (const path of ["/drums/*", "./drums/kit.mid", "drums/", "drums/**/*.mid", "**/drums/*", "drums\\*.mid"]) {
    repo.write({ ".museattributes": rule(path, "Notes") });
    const { conflicts, warnings } = await repo.call("merge", { branch: "side", dry_run: true });
    expect([conflicts, warnings], path).toEqual([["drums/kit.mid"], undefined]);
  }
});
