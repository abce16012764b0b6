import { describe, expect, test } from "vitest";
import { FORMATS, formatOf } from "./support/formats.ts";

/** For each format: the rule that must fire, and the replacement that breaks the sample. */
const BREAKAGES = {
  reaper: [
    ["unreadable", />\s*$/, ""],
    ["send", "AUXRECV 1", "AUXRECV 9"],
    ["folders", "ISBUS 2 -1", "ISBUS 0 0"],
    ["track id", "TRACKID {", "TRACKID {0"],
    ["guid", /IGUID \S+/g, "IGUID {1}"],
    ["marker", /MARKER .*\r\n/, "$&$&"],
    ["region", "Chorus 0", "Chorus 1"],
    ["envelope pool", "PT 0 1 0", "POOLEDENVINST 3 0 1"],
    ["link", "WAK 0 0", "PLINK 1 4:4 0 0"],
    ["midi pool", "<SOURCE WAVE", "<SOURCE MIDIPOOL\r\nPOOLEDEVTS {1}"],
    ["events", "E 960", "E -960"],
  ],
  live: [
    ["unreadable", "</Tracks>", ""],
    ["target id", /<Pointee Id="\d+"/g, '<Pointee Id="1"'],
    ["counter", /NextPointeeId Value="\d+"/, 'NextPointeeId Value="101"'],
    ["pointee", /<PointeeId Value="\d+"/, '<PointeeId Value="1"'],
    ["list id", '<Scene Id="1"', '<Scene Id="0"'],
    ["returns", /(<MidiTrack Id="14".*<\/MidiTrack>)(.*<\/ReturnTrack>)/s, "$2$1"],
    ["sends", /<TrackSendHolder.*?<\/TrackSendHolder>/s, ""],
    ["sends", /<SendPreBool.*/, ""],
    ["slots", /<Scene Id="1".*?<\/Scene>/s, ""],
    ["playing slot", 'SavedPlayingSlot Value="-1"', 'SavedPlayingSlot Value="2"'],
    ["jump", 'JumpIndexA Value="0"', 'JumpIndexA Value="9"'],
    ["group", 'TrackGroupId Value="-1"', 'TrackGroupId Value="13"'],
    ["routing", "AudioOut/Main", "AudioOut/Track.99/TrackIn"],
    ["note id", 'NoteId="2"', 'NoteId="1"'],
    ["note id", 'NextId Value="5"', 'NextId Value="4"'],
    ["keys", 'MidiKey Value="38"', 'MidiKey Value="36"'],
    ["overlap", /<AudioClip.*<\/AudioClip>/s, "$&$&"],
  ],
  musescore: [
    ["unreadable", "</Chord>", ""],
    ["bar count", /<Measure>.*?<\/Measure>/s, ""],
    ["bar length", "<Measure>", '<Measure len="5/4">'],
    ["staves", /<Part>.*?<\/Part>/s, ""],
    ["staff id", '<Staff id="2">', '<Staff id="5">'],
    ["part id", /<Part>/g, '<Part id="1">'],
    ["overrun", ">half<", ">whole<"],
    ["short", ">half<", ">quarter<"],
    ["spanner", "<measures>1<", "<measures>2<"],
    ["spelling", "<pitch>36<", "<pitch>37<"],
    ["eid", /<Note>/g, "<Note><eid>A_B</eid>"],
    ["link", "<Note>", "<Note><linkedTo>A_B</linkedTo>"],
  ],
  lmms: [
    ["unreadable", "</song>", ""],
    ["automation", '<object id="', '<object id="9'],
    ["parameter id", /<vol id.*/, "$&$&"],
    ["store", /<bbtrack>.*<\/bbtrack>/s, "<bbtrack/>"],
    ["patterns", /<pattern name="Kick".*?<\/pattern>/s, ""],
    ["channels", 'num="1"', 'num="0"'],
    ["routing", 'fxch="1"', 'fxch="7"'],
    ["routing", 'channel="0"', 'channel="7"'],
    ["effects", 'numofeffects="1"', 'numofeffects="2"'],
    ["controller", "<key/>", '<connection><wet id="0"/></connection>'],
  ],
};

const EDITS = [
  ["renameTrack", 0, 'Low & "slow"'],
  ["setVolume", 0, 0.5],
  ["setTempo", 96],
  ["addTrack", 0, "Strings"],
  ["removeTrack", 0],
  ["addSend", 0, 2],
  ["addDevice", 0, 1],
  ["addAutomation", 0],
  ["setPitch", -1, 1],
  ["setVelocity", 0, 50],
  ["moveClip", 0, 1],
  ["addMarker", "Bridge", 3],
  ["insertBar", 3],
  ["addScene", 1],
];

describe.each(FORMATS)("the $name test support", (format) => {
  const { path, bytes } = format.sample();
  const text = format.unpack(bytes);
  const packed = (changed) => format.pack(changed, bytes);

  test("has a sound sample", () => {
    expect(formatOf(path.toUpperCase())).toBe(format);
    expect(format.faults(bytes)).toEqual([]);
    expect(format.read(bytes).tempo).toBe(120);
    expect(
      format
        .read(bytes)
        .tracks.slice(0, 3)
        .map((track) => track.name),
    ).toEqual(["Bass", "Vocal", "Piano"]);
  });

  test.each(BREAKAGES[format.name])("reports a fault under %s", (rule, from, to) => {
    expect(format.faults(packed(text.replace(from, to))).map((fault) => fault.split(":")[0])).toContain(rule);
  });

  test("makes noise that changes the text and not the music", () => {
    const saves = [1, 2].map((seed) => format.noise(text, seed));
    expect(new Set([text, ...saves]).size).toBe(3);
    for (const save of saves) {
      expect(format.read(packed(save))).toEqual(format.read(bytes));
      expect(format.faults(packed(save))).toEqual([]);
    }
  });

  const offered = EDITS.filter(([name, ...values]) => format.edits[name](text, ...values) !== null);
  test.each(offered)("changes the music and breaks nothing with %s", (name, ...values) => {
    const edited = packed(format.edits[name](text, ...values));
    expect(format.read(edited)).not.toEqual(format.read(bytes));
    expect(format.faults(edited)).toEqual([]);
  });
});
