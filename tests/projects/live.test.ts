import { describe, expect, test } from "vitest";
import { toolsFor } from "./in-process.ts";

const { diff, merge, expectMerge, expectClash } = toolsFor("live");

const tag = (name, ...content) => `<${name}>${content.flat(Infinity).join("")}</${name.split(" ")[0]}>`;
const value = (name, content) => `<${name} Value="${content}" />`;
const SILENT = "0.0003162277571";

const parameter = (name, manual, id) => tag(name, value("Manual", manual), `<AutomationTarget Id="${id}" />`);
const device = (type, id, target, level = 1) => tag(`${type} Id="${id}"`, parameter("Level", level, target));
const envelope = (target) =>
  tag(
    'AutomationEnvelope Id="0"',
    tag("EnvelopeTarget", value("PointeeId", target)),
    tag("Automation", tag("Events", '<FloatEvent Id="0" Time="4" Value="1" />')),
  );

/** Notes are `[beat, pitch, id]`, each with a row of its own. */
function midiClip(notes, { id = 0, at = 0, expression = "" } = {}) {
  const rows = notes.map(([beat, pitch, noteId], row) =>
    tag(
      `KeyTrack Id="${row}"`,
      tag("Notes", `<MidiNoteEvent Time="${beat}" Duration="1" Velocity="100" NoteId="${noteId}" />`),
      value("MidiKey", pitch),
    ),
  );
  const counter = tag("NoteIdGenerator", value("NextId", Math.max(...notes.map((note) => note[2])) + 1));
  const content = tag(
    "Notes",
    tag("KeyTracks", rows),
    tag("PerNoteEventStore", tag("EventLists", expression)),
    counter,
  );
  return tag(`MidiClip Id="${id}" Time="${at}"`, value("CurrentStart", at), value("CurrentEnd", at + 4), content);
}

function track(
  id,
  name,
  {
    type = "MidiTrack",
    devices = [],
    envelopes = [],
    sends = [],
    slots = [""],
    clips = [],
    more = "",
    output = "Main",
  } = {},
) {
  const holders = sends.map((level, at) =>
    tag(`TrackSendHolder Id="${at}"`, parameter("Send", level, id * 10 + at + 1)),
  );
  const slotList = slots.map((clip, at) => tag(`ClipSlot Id="${at}"`, tag("ClipSlot", tag("Value", clip))));
  return tag(
    `${type} Id="${id}"`,
    tag("Name", value("EffectiveName", name), value("UserName", name)),
    tag("AutomationEnvelopes", tag("Envelopes", envelopes)),
    more,
    tag(
      "DeviceChain",
      tag("AudioOutputRouting", value("Target", `AudioOut/${output}`)),
      tag("Mixer", tag("Sends", holders), parameter("Volume", 1, id * 10)),
      type === "MidiTrack"
        ? tag(
            "MainSequencer",
            tag("ClipSlotList", slotList),
            tag("ClipTimeable", tag("ArrangerAutomation", tag("Events", clips))),
          )
        : "",
      tag("DeviceChain", tag("Devices", devices)),
    ),
  );
}

function set(tracks, { scenes = [0], more = "", schema = "12.0_12300" } = {}) {
  const returns = tracks
    .filter((one) => one.startsWith("<Return"))
    .map((_, at) => `<SendPreBool Id="${at}" Value="false" />`);
  const sceneList = scenes.map((id) => tag(`Scene Id="${id}"`, value("Name", `Scene ${id}`)));
  const content = [
    value("NextPointeeId", 1000),
    tag("Tracks", tracks),
    tag("SendsPre", returns),
    tag("Scenes", sceneList),
    more,
  ];
  return tag(`Ableton MinorVersion="${schema}"`, tag("LiveSet", content));
}

const bass = (options?) => set([track(1, "Bass", options)]);
const captured = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

test("a sample that moved is no musical change, and its new path survives a merge", () => {
  const sampler = (path, level, crc = 5) =>
    bass({
      devices: [
        device("OriginalSimpler", 0, 50, level).replace(
          "<Level>",
          `${tag("SampleRef", tag("FileRef", value("Path", path), value("OriginalCrc", crc)))}<Level>`,
        ),
      ],
    });
  expect(diff(sampler("/a/kick.wav", 1), sampler("/b/kick.wav", 1)).summary).toBe("no musical change");
  expect(diff(sampler("/a/kick.wav", 1), sampler("/a/kick.wav", 1, 6)).lines).toEqual([
    "~ Bass: Simpler sample changed",
  ]);
  expect(merge(sampler("/a/kick.wav", 1), sampler("/a/kick.wav", 2), sampler("/b/kick.wav", 1)).text).toBe(
    sampler("/b/kick.wav", 2),
  );
});

describe("ids that both sides hand out", () => {
  test("are made distinct for tracks, and routings follow", () => {
    const theirs = set([track(1, "Bass", { output: "Track.2/TrackIn" }), track(2, "Bus")]);
    const { text, clashes } = merge(bass(), set([track(1, "Bass"), track(2, "Lead")]), theirs);
    expect([clashes, captured(text, /MidiTrack Id="(\d+)"/g), captured(text, /Track\.(\d+)/g)]).toEqual([
      [],
      ["1", "2", "3"],
      ["3"],
    ]);
    expect(captured(text, /(?:Target Id|NextPointeeId Value)="(\d+)"/g)).toEqual(["1001", "10", "20", "1000"]);
  });

  test("are made distinct for parameters, and automation follows", () => {
    const added = (type) => bass({ devices: [device(type, 0, 50)], envelopes: [envelope(50)] });
    const { text } = merge(bass(), added("Reverb"), added("Eq8"));
    expect(captured(text, /(?:<Reverb|<Eq8|<AutomationEnvelope) Id="(\d+)"/g)).toEqual(["0", "1", "0", "1"]);
    expect(captured(text, /PointeeId Value="(\d+)"/g)).toEqual(["1001", "50", "1000"]);
  });

  test("are made distinct for notes", () => {
    const withNotes = (...notes) => bass({ slots: [midiClip([[0, 60, 1], ...notes])] });
    const { text } = merge(withNotes(), withNotes([1, 62, 2]), withNotes([2, 64, 2]));
    expect(text).toBe(withNotes([1, 62, 2], [2, 64, 3]));
  });

  test("do not make a new track the one that was removed", () => {
    const replaced = set([
      track(1, "Lead", { devices: [device("Operator", 0, 60)] }).replace('Target Id="10"', 'Target Id="70"'),
    ]);
    const base = bass({ clips: [midiClip([[0, 40, 1]])] });
    expectClash(base, replaced, base.replace('Manual Value="1"', 'Manual Value="0.5"'), /^Bass: ours: removed/);
  });
});

test("a new track gets a silent send to the other side's new return, which stays last", () => {
  const reverb = track(2, "Reverb", { type: "ReturnTrack", sends: [SILENT] });
  const wanted = set([track(1, "Bass", { sends: [0.5] }), track(3, "Lead", { sends: [SILENT] }), reverb]);
  expectMerge(
    bass(),
    set([track(1, "Bass"), track(2, "Lead")]),
    set([track(1, "Bass", { sends: [0.5] }), reverb]),
    wanted,
  );
});

describe("scenes", () => {
  const clip = midiClip([[0, 60, 1]]);
  const inserted = (slots, more?) => set([track(1, "Bass", { slots, more })], { scenes: [1, 0] });

  test("keep their clips when one is inserted, and nothing is left playing", () => {
    const playing = (slot) => value("SavedPlayingSlot", slot);
    const { text } = merge(
      bass({ more: playing(0) }),
      bass({ slots: [clip], more: playing(0) }),
      inserted(["", ""], playing(1)),
    );
    expect([diff(inserted(["", clip]), text).detail, text.includes(playing(-1))]).toEqual([[], true]);
  });

  test.each([value("FollowActionEnabled", true), value("FollowActionA", 9)])(
    "that moved conflict as a whole with %s",
    (action) => {
      const follows = clip.replace("<Notes>", `${action}<Notes>`);
      expectClash(bass(), bass({ slots: [follows] }), inserted(["", ""]), /^the whole file: .*follow actions/);
    },
  );

  test("hold one clip in a slot", () => {
    expectClash(bass(), bass({ slots: [clip] }), bass({ slots: [midiClip([[0, 62, 1]])] }), /^Bass, clip in scene 1: /);
  });
});

test("a removed device against new automation on it is one clash, settled either way", () => {
  const devices = [device("Reverb", 0, 50)];
  const versions = [bass({ devices }), bass(), bass({ devices, envelopes: [envelope(50)] })];
  expectClash(...versions, /^Bass, Reverb: ours: removed; theirs: newly used/);
  expect([merge(...versions).text, merge(...versions, "theirs").text]).toEqual(versions.slice(1));
});

test("two new instruments in one chain clash", () => {
  const [ours, theirs] = ["Operator", "Drift"].map((type) => bass({ devices: [device(type, 0, 50)] }));
  expectClash(bass(), ours, theirs, /same place/);
});

test("a clip's start and end are one value", () => {
  const placed = (at) => bass({ clips: [midiClip([[0, 60, 1]], { at })] });
  const longer = placed(0).replace(value("CurrentEnd", 4), value("CurrentEnd", 8));
  expectClash(placed(0), placed(16), longer, "ours: moved to bar 5; theirs: length 4 to 8 beats");
  expect(merge(placed(0), placed(16), longer, "theirs").text).toBe(longer);
});

test("notes with expression are one value", () => {
  const played = (a, b) =>
    bass({
      slots: [
        midiClip(
          [
            [a, 60, 1],
            [b, 62, 2],
          ],
          { expression: '<PerNoteEventList NoteId="1" />' },
        ),
      ],
    });
  expectClash(played(0, 2), played(0.5, 2), played(0, 2.5), /^Bass, clip in scene 1: /);
});

test("a frozen track clashes with an edit to it", () => {
  const frozen = (isFrozen, level) =>
    bass({ more: value("Freeze", isFrozen), devices: [device("Operator", 0, 50, level)] });
  expectClash(frozen(false, 1), frozen(true, 1), frozen(false, 2), /freezing/);
});

test("the tempo, which is held twice, is one change and one clash", () => {
  const at = (bpm) => {
    const start = envelope(8).replace('Time="4" Value="1"', `Time="-63072000" Value="${bpm}"`);
    return set([], {
      more: tag(
        "MainTrack",
        tag("AutomationEnvelopes", tag("Envelopes", start)),
        tag("DeviceChain", tag("Mixer", parameter("Tempo", bpm, 8))),
      ),
    });
  };
  expect(diff(at(120), at(128)).lines).toEqual(["~ tempo 120 to 128"]);
  expectClash(at(120), at(128), at(90), "tempo: ours: tempo 120 to 128; theirs: tempo 120 to 90");
  expect(merge(at(120), at(128), at(90), "theirs").text).toBe(at(90));
});

describe("the whole file conflicts if", () => {
  const whole = (words) => new RegExp(`^the whole file: .*${words}`);
  const clip = midiClip([[0, 60, 1]]);

  test("a clip was moved to another slot, and also moved or removed", () => {
    const inSlot = (at) =>
      set([track(1, "Bass", { slots: [0, 1, 2].map((slot) => (slot === at ? clip : "")) })], { scenes: [0, 1, 2] });
    for (const other of [2, -1]) expectClash(inSlot(0), inSlot(1), inSlot(other), whole("moved or removed it too"));
  });

  test("a routing names a device whose id would change", () => {
    const routed = (type, output) =>
      set([track(1, "Bass", { devices: type ? [device(type, 0, 50)] : [] }), track(2, "Kick", { output })]);
    expectClash(routed(), routed("Reverb"), routed("Eq8", "Track.1/DeviceIn.0.S1"), whole("routed to"));
  });

  test("a clip would use a groove that is gone", () => {
    const pool = tag("GroovePool", tag("Grooves", '<Groove Id="4" />'));
    const grooved = clip.replace("<Notes>", `${value("GrooveId", 4)}<Notes>`);
    const [base, theirs] = ["", grooved].map((slot) => set([track(1, "Bass", { slots: [slot] })], { more: pool }));
    expectClash(base, bass(), theirs, whole("lost its groove"));
  });

  test("a new track is routed to one that is gone", () => {
    const [low, bus] = [track(1, "Bass"), track(2, "Bus")];
    const theirs = set([low, bus, track(3, "Lead", { output: "Track.2/TrackIn" })]);
    expectClash(set([low, bus]), set([low]), theirs, whole("no longer there"));
  });

  test("automation would lose a parameter that was replaced as part of one value", () => {
    const routing = (id, level) =>
      bass({ more: tag("SideChainRouting", id ? parameter("Gain", 1, id) : value("Gain", level)) });
    const theirs = routing(50).replace("<Envelopes>", `<Envelopes>${envelope(50)}`);
    expectClash(routing(50), routing(0, 2), theirs, whole("lose its parameter"));
  });
});

test("sets of two schemas conflict as a whole", () => {
  expectClash(bass(), set([track(1, "Low")]), set([track(1, "Bass")], { schema: "11.0_11300" }), /different formats/);
});
