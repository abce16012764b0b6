import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { pitchName } from "../../src/common/pitch-name.ts";
import { Piece } from "../../src/plugins/midi/analysis/piece.ts";
import { tempoOf } from "../../src/plugins/midi/analysis/tempo.ts";
import { trackLabels } from "../../src/plugins/midi/model/names.ts";
import { UnreadableMusicXml } from "../../src/plugins/midi/musicxml/domain.ts";
import { musicXmlPlugin as plugin } from "../../src/plugins/midi/musicxml/plugin.ts";
import { readMusicXml } from "../../src/plugins/midi/musicxml/read.ts";
import { seeded } from "../support/random.ts";
import { startScenario } from "../support/scenario.ts";

const written = (name: string, duration: number, more = "") =>
  `<note>${more}<pitch><step>${name[0]}</step>${name[1] === "b" ? "<alter>-1</alter>" : ""}<octave>${name.at(-1)}</octave></pitch><duration>${duration}</duration></note>\n`;

const chord = (names: string) =>
  names
    .split(" ")
    .map((name, at) => written(name, 6, at > 0 ? "<chord/>" : ""))
    .join("");

const WALTZ = "<attributes><divisions>2</divisions><time><beats>3</beats><beat-type>4</beat-type></time></attributes>";

const score = (...measures: string[]) => `<?xml version="1.0"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "partwise.dtd">
<score-partwise><part-list><score-part id="P1"><part-name>Horn &amp; B&#x266D;</part-name></score-part></part-list>
<part id="P1">${measures.map((content, at) => `<measure>${at === 0 ? WALTZ : ""}${content}</measure>\n`).join("")}</part></score-partwise>`;

const CADENCE = score(chord("D3 F3 A3"), chord("G2 B3 D4 F4"), chord("C3 E3 G3 C4"));

const zipped = (xml) =>
  zipSync(
    {
      "a-decoy.xml": Buffer.from("<a/>"),
      "META-INF/container.xml": Buffer.from(
        '<container><rootfiles><rootfile full-path="s.xml"/></rootfiles></container>',
      ),
      "s.xml": Buffer.from(xml),
    },
    { level: 1 },
  );

const pieceOf = (xml) => new Piece(readMusicXml(Buffer.from(xml)), "");

function notesOf(xml): string[] {
  const { notes, meter, beat } = pieceOf(xml);
  return notes.map(
    (one) => `${pitchName(one.pitch)} ${meter.describe(one.start)} for ${one.duration / beat} at ${one.velocity}`,
  );
}

test("a pickup, a tie, two voices, a rest, a cue, a transposing instrument, dynamics and tempo", () => {
  const xml = score(
    `<attributes><transpose><chromatic>-2</chromatic></transpose></attributes><sound tempo="72"/>${written("D4", 2, '<tie type="start"/>')}`,
    `${written("D4", 2, '<tie type="stop"/>')}<direction><direction-type><dynamics><pp/></dynamics></direction-type></direction>
     ${written("Eb4", 4)}<backup><duration>6</duration></backup>${written("G3", 1)}<note><rest/><duration>3</duration></note>
     ${written("A3", 1, "<cue/>")}${written("B3", 1)}`,
    `<attributes><divisions>3</divisions></attributes><forward><duration>3</duration></forward>${written("C5", 6)}`,
  );
  expect(notesOf(xml)).toEqual([
    "C4 bar 1 beat 1 for 2 at 90",
    "F3 bar 2 beat 1 for 0.5 at 90",
    "C#4 bar 2 beat 2 for 2 at 26",
    "A3 bar 2 beat 3.5 for 0.5 at 26",
    "A#4 bar 3 beat 2 for 2 at 26",
  ]);
  expect([tempoOf(pieceOf(xml)).estimated_bpm, trackLabels(pieceOf(xml).file)]).toEqual([72, ["Horn & B♭"]]);
});

test("a tie that is only started still joins its notes", () => {
  const xml = score(written("C4", 6, '<tie type="start"/>'), written("C4", 2) + written("C4", 4));
  expect(notesOf(xml)).toEqual(["C4 bar 1 beat 1 for 4 at 90", "C4 bar 2 beat 2 for 2 at 90"]);
});

test("a timewise score with percussion", () => {
  const hit = "<note><unpitched/><duration>6</duration></note>";
  const kit =
    '<score-part id="B"><midi-instrument id="I"><midi-unpitched>39</midi-unpitched></midi-instrument></score-part>';
  const xml = `<score-timewise><part-list>${kit}</part-list><measure><part id="A">${WALTZ}${written("C4", 6)}</part><part id="B">${WALTZ}${hit}</part></measure></score-timewise>`;
  expect(pieceOf(xml).notes).toMatchObject([
    { pitch: 38, channel: 9, track: 1 },
    { pitch: 60, channel: 0, track: 0 },
  ]);
});

test("zipped, with a mark, in UTF-16 or with CRLF, a score is the same", () => {
  const wide = Buffer.from(`\ufeff${CADENCE}`, "utf16le");
  for (const saved of [
    zipped(CADENCE),
    `\ufeff${CADENCE.replaceAll("\n", "\r\n")}`,
    wide,
    Buffer.from(wide).swap16(),
  ]) {
    expect(notesOf(saved)).toEqual(notesOf(CADENCE));
  }
});

test.each([
  ["not well formed", () => CADENCE.slice(0, -30)],
  ["not well formed", () => ""],
  ["not well formed", () => `${"<a>".repeat(5000)}${"</a>".repeat(5000)}`],
  ["neither score-partwise", () => "<html/>"],
  ["bar 1 has a note that is no pitch", () => score(written("H4", 1))],
  ["bar 2 has a duration", () => score("", written("C4", -1))],
  ["zip is damaged", () => zipped(CADENCE).subarray(0, 350)],
  ["holds no score", () => zipSync({ "a.txt": Buffer.from("a") })],
  [
    "limit of 1000 files",
    () => zipSync(Object.fromEntries(Array.from({ length: 1001 }, (_, at) => [at, Buffer.alloc(0)])), { level: 0 }),
  ],
  ["limit of 32 MiB", () => zipped(Buffer.alloc(33 << 20, " "))],
])("refused: %s", (cause, make) => expect(() => pieceOf(make())).toThrow(cause));

test("comments, CDATA, either quote and a > in an attribute", () => {
  const xml = CADENCE.replace("Horn", "<!-- <a> --><![CDATA[<Horn>]]>").replace(
    '<part id="P1">',
    "<part a='>' id = 'P1' >",
  );
  expect([notesOf(xml), trackLabels(pieceOf(xml).file)]).toEqual([notesOf(CADENCE), ["<Horn> & B♭"]]);
});

test("a score damaged at random is read or refused with a reason", () => {
  const random = seeded(4);
  const scraps = ["", "<", ">", "</", "/>", "<!--", '"', "&#99999999;", "-", "1e9", "0", ".5", "<chord/>", "\0"];
  let refused = 0;
  for (let round = 0; round < 2000; round++) {
    const at = random.below(CADENCE.length);
    const xml = CADENCE.slice(0, at) + random.pick(scraps) + CADENCE.slice(at + random.below(3));
    try {
      readMusicXml(Buffer.from(xml));
    } catch (error) {
      expect(error, xml).toBeInstanceOf(UnreadableMusicXml);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(1000);
});

test("declared entities are not expanded", () => {
  const xml = CADENCE.replace(/<!DOCTYPE.*/, '<!DOCTYPE score-partwise [<!ENTITY a "long">]>').replace("Horn", "&a;");
  expect(trackLabels(pieceOf(xml).file)).toEqual(["&a; & B♭"]);
});

test("a diff speaks of notes, its edits give the very bytes, and a merge is left to the lines", () => {
  const stateOf = (xml) => plugin.deserialize(Buffer.from(xml), "a.musicxml");
  const [before, after] = [CADENCE, CADENCE.replace("<step>E</step>", "<step>E</step><alter>-1</alter>")].map(stateOf);
  const delta = plugin.diff(before, after);
  expect(delta.lines).toEqual([expect.stringMatching(/bar 3 beat 1.*E3.*D#3/)]);
  expect(plugin.serialize(plugin.apply(before, JSON.parse(JSON.stringify(delta.edits))))).toEqual(after.bytes);
  const slurred = stateOf(CADENCE.replace("</note>", '<notations><slur type="start"/></notations></note>'));
  expect(plugin.diff(before, slurred)).toMatchObject({ summary: "no note changes", bump: "patch" });
  expect(plugin.merge(before, after, slurred).state).toBeNull();
});

test("analyses read scores, and transforms refuse them", async () => {
  const repo = await startScenario();
  await repo.commit({ "a.MusicXML": CADENCE, "b.mxl": zipped(CADENCE), "bad.mxl": "PK" });
  for (const params of [{ path: "a.MusicXML" }, { path: "b.mxl", commit: "HEAD" }]) {
    expect(await repo.call("midi.cadence", params)).toMatchObject({
      key: "C major",
      cadences: [{ bar: 3, numerals: "V7-I" }],
    });
  }
  expect(await repo.refusal("midi.harmony", { path: "bad.mxl" })).toBe("unreadable-musicxml");
  expect((await repo.call("midi.notes", { path: "b.mxl", bar: 3 })).notes).not.toEqual([]);
  expect(await repo.refusal("midi.transpose", { path: "b.mxl", semitones: 1 })).toBe("not-midi");
});

test("diff describes a score by its notes, and a merge keeps the notation of both sides", async () => {
  const repo = await startScenario();
  const minor = (xml) => xml.replace("<step>E</step>", "<step>E</step><alter>-1</alter>");
  const slurred = CADENCE.replace("</note>", '<notations><slur type="start"/></notations></note>');
  const both = (xml) => ({ "a.musicxml": xml, "b.mxl": zipped(xml) });
  await repo.diverge(both(CADENCE), both(minor(CADENCE)), both(slurred));
  expect((await repo.ok("diff", "HEAD~1", "HEAD")).match(/bar 3 beat 1.*E3.*D#3/g)).toHaveLength(2);
  expect((await repo.muse("merge", "side")).exitCode).toBe(1);
  expect(repo.read("a.musicxml")).toBe(minor(slurred));
  expect((await repo.call("status")).conflicts).toEqual(["b.mxl"]);
});

test.for([
  ["Shift_JIS", "8374838b815b8367", "フルート"],
  ["windows-1251", "d4ebe5e9f2e0", "Флейта"],
  ["ISO-8859-2", "a375", "Łu"],
  ["windows-1252", "8c7576726520e9", "Œuvre é"],
  ["UTF-8", "466cf67465", "Flöte"],
  ["ISO-8859-1", "466cc3b67465", "Flöte"],
])("a score that declares %s, with the bytes %s, has the part %s", ([encoding, hex, name]) => {
  const xml = CADENCE.replace('"1.0"?', `"1.0" encoding="${encoding}"?`).replace(
    "Horn &amp; B&#x266D;",
    Buffer.from(hex, "hex").toString("latin1"),
  );
  expect(trackLabels(readMusicXml(Buffer.from(xml, "latin1")))).toContain(name);
});

test.for(["EBCDIC-XY", "Shift_JIS"])(
  "a score that cannot be read as the %s that it declares is refused",
  (encoding) => {
    const xml = CADENCE.replace('"1.0"?', `"1.0" encoding="${encoding}"?`).replace("Horn", "\x83 ");
    expect(() => readMusicXml(Buffer.from(xml, "latin1"))).toThrow(`declares the encoding ${encoding}`);
  },
);
