import { laidOut } from "../patch.ts";
import { SILENT } from "./model.ts";
import { device, envelope, fields, locator, parameter, sendHolder } from "./pieces.ts";

const clip = (tag, name, time, body) =>
  `<${tag} Id="0" Time="${time}">${fields({ CurrentStart: time, CurrentEnd: time + 4 })}
  <Loop>${fields({ LoopStart: 0, LoopEnd: 4, StartRelative: 0, LoopOn: false })}</Loop>${fields({ Name: name })}
  <Envelopes><Envelopes/></Envelopes><TimeSelection>${fields({ AnchorTime: 0, OtherTime: 0 })}</TimeSelection>
  ${body}</${tag}>`;

function midiClip(name, time, pitches) {
  const keys = pitches.map(
    (pitch, at) => `<KeyTrack Id="${at}"><Notes>
    <MidiNoteEvent Time="${at}" Duration="1" Velocity="100" OffVelocity="64" NoteId="${at + 1}"/>
    </Notes>${fields({ MidiKey: pitch })}</KeyTrack>`,
  );
  const notes = `<Notes><KeyTracks>${keys.join("")}</KeyTracks><PerNoteEventStore><EventLists/></PerNoteEventStore>
    <NoteIdGenerator>${fields({ NextId: pitches.length + 1 })}</NoteIdGenerator></Notes>`;
  return clip("MidiClip", name, time, notes);
}

function audioClip() {
  const file = { RelativePathType: 3, RelativePath: "Samples/take.wav", Path: "/music/song/Samples/take.wav" };
  const body = `<SampleRef><FileRef>${fields({ ...file, OriginalFileSize: 1000, OriginalCrc: 1234 })}</FileRef>
    ${fields({ LastModDate: 1700000000 })}</SampleRef><WarpMarkers><WarpMarker Id="0" SecTime="0" BeatTime="0"/>
    <WarpMarker Id="1" SecTime="2" BeatTime="4"/></WarpMarkers>`;
  return clip("AudioClip", "Take", 8, body);
}

const list = (tag, content) => (content ? `<${tag}>${content}</${tag}>` : `<${tag}/>`);

const slot = (id, content) =>
  `<ClipSlot Id="${id}"><ClipSlot>${list("Value", content)}</ClipSlot>${fields({ HasStop: true })}</ClipSlot>`;

const sequencer = (tag, holder, arranged, session) =>
  `<${tag}><ClipSlotList>${slot(0, "")}${slot(1, session)}</ClipSlotList>
  <${holder}><ArrangerAutomation>${list("Events", arranged)}</ArrangerAutomation></${holder}></${tag}>`;

const ROUTINGS = Object.entries({
  AudioInputRouting: "AudioIn/External/S0",
  MidiInputRouting: "MidiIn/External.All/-1",
  AudioOutputRouting: "AudioOut/Main",
  MidiOutputRouting: "MidiOut/None",
})
  .map(([tag, target]) => `<${tag}>${fields({ Target: target })}</${tag}>`)
  .join("");

function track(take, tag, id, name, { arranged = "", session = "", devices = "", send = SILENT, fade = false } = {}) {
  const isMain = tag === "MainTrack";
  const plays = tag === "MidiTrack" || tag === "AudioTrack";
  const [volume, tempo] = [take(), take()];
  const envelopes = isMain ? envelope(0, tempo, 120, []) : fade && envelope(0, volume, 1, [[16, 0.5]]);
  const main = sequencer("MainSequencer", tag === "MidiTrack" ? "ClipTimeable" : "Sample", arranged, session);
  return `<${tag}${isMain ? "" : ` Id="${id}"`}>${fields({ IsContentSelectedInDocument: false })}
    <Name>${fields({ EffectiveName: tag === "ReturnTrack" ? `A-${name}` : name, UserName: name })}</Name>
    <AutomationEnvelopes>${list("Envelopes", envelopes)}</AutomationEnvelopes>
    ${fields({ TrackGroupId: -1, TrackUnfolded: true })}<TakeLanes><TakeLanes/></TakeLanes>
    ${plays ? fields({ SavedPlayingSlot: -1, SavedPlayingOffset: 0 }) : ""}
    <DeviceChain>${ROUTINGS}<Mixer><Pointee Id="${take()}"/>
    ${list("Sends", !isMain && sendHolder(' Id="0"', take, send))}
    ${parameter("Speaker", true, take)}${parameter("Pan", 0, take)}${parameter("Volume", 1, () => volume)}
    ${isMain ? parameter("Tempo", 120, () => tempo) + parameter("TimeSignature", 201, take) : ""}</Mixer>
    ${plays ? main + sequencer("FreezeSequencer", "Sample", "", "") : ""}
    <DeviceChain>${list("Devices", devices)}</DeviceChain></DeviceChain></${tag}>`;
}

const scene = (id) =>
  `<Scene Id="${id}"><FollowAction>${fields({ JumpIndexA: 0, JumpIndexB: 0, FollowActionEnabled: false })}
  </FollowAction>${fields({ Name: "" })}</Scene>`;

export function sampleText() {
  let next = 100;
  const take = () => next++;
  const tracks = [
    track(take, "MidiTrack", 12, "Bass", {
      arranged: midiClip("Verse", 0, [36, 38, 40, 43]),
      devices: device("Saturator", 0, "PreDrive", take),
    }),
    track(take, "AudioTrack", 13, "Vocal", { arranged: audioClip(), send: 0.25 }),
    track(take, "MidiTrack", 14, "Piano", {
      arranged: midiClip("Chords", 16, [60, 64, 67, 72]),
      session: midiClip("Sketch", 0, [62, 65]),
      fade: true,
    }),
    track(take, "ReturnTrack", 2, "Reverb", { devices: device("Reverb", 0, "MixDirect", take) }),
  ];
  const main = track(take, "MainTrack", 0, "Main");
  return laidOut(
    '<?xml version="1.0" encoding="UTF-8"?>\n',
    `<Ableton MajorVersion="5" MinorVersion="12.0_12300" Creator="Ableton Live 12.3" Revision="0"><LiveSet>
    ${fields({ NextPointeeId: next })}<Tracks>${tracks.join("")}</Tracks>${main}
    <SendsPre><SendPreBool Id="0" Value="false"/></SendsPre><Scenes>${scene(0)}${scene(1)}</Scenes>
    <Transport>${fields({ LoopOn: false, LoopStart: 0, LoopLength: 16, CurrentTime: 0 })}</Transport>
    <TimeSelection>${fields({ AnchorTime: 0, OtherTime: 0 })}</TimeSelection>
    <Locators><Locators>${locator(' Id="0"', 16, "Chorus")}</Locators></Locators>
    ${fields({ HighlightedTrackIndex: 0 })}<GroovePool><Grooves/></GroovePool></LiveSet></Ableton>`,
  );
}
