import { round, sorted, sortedBy } from "../common.ts";
import {
  ARRANGED,
  DEVICES,
  ENVELOPES,
  MIXER,
  mainMixerOf,
  mainOf,
  nameOf,
  returnsOf,
  routedTrack,
  scenesOf,
  setOf,
  spanOf,
  targetsOf,
  value,
} from "./model.ts";

const pointsOf = (events) => events.map((event) => [round(event.attr("Time")), event.attr("Value")]);

function notesOf(clip) {
  const notes = clip.all("Notes/KeyTracks/KeyTrack/Notes/MidiNoteEvent").map((note) => ({
    start: round(note.attr("Time")),
    pitch: Number(value(note.parent.parent, "MidiKey")),
    length: round(note.attr("Duration")),
    velocity: round(note.attr("Velocity") ?? 100),
  }));
  return sortedBy(notes, "start");
}

export function picture(text) {
  const set = setOf(text);
  const tracks = set.all("Tracks/*");
  const returns = returnsOf(set).map(nameOf);
  const targets = new Map(targetsOf(set).map((target) => [target.attr("Id"), target]));
  const names = new Map(tracks.map((track) => [track.attr("Id"), nameOf(track)]));

  function pathOf(element) {
    if (!element || element === set) return "nowhere";
    if (tracks.includes(element) || element === mainOf(set)) return nameOf(element);
    const step = element.tag === "TrackSendHolder" ? returns[element.parent.kids.indexOf(element)] : element.tag;
    return `${pathOf(element.parent)}/${step}`;
  }
  const envelopeOf = (envelope) => ({
    parameter: pathOf(targets.get(value(envelope, "EnvelopeTarget/PointeeId"))),
    points: pointsOf(envelope.all("Automation/Events/*")),
  });
  // Live 9 gives every parameter a starting point, so only a list with more than that is automation.
  const inlineOf = (track) =>
    track
      .deep("ArrangerAutomation")
      .filter((lane) => lane.parent.one("Manual") && lane.all("Events/*").length > 1)
      .map((lane) => ({ parameter: pathOf(lane.parent), points: pointsOf(lane.all("Events/*")) }));
  const clipOf = (clip) => ({
    name: value(clip, "Name"),
    position: round(spanOf(clip)[0]),
    length: round(spanOf(clip)[1] - spanOf(clip)[0]),
    files: clip
      .all("SampleRef/FileRef")
      .map((file) => value(file, "Name") ?? value(file, "RelativePath").split("/").at(-1)),
    notes: notesOf(clip),
    automation: sorted(clip.all("Envelopes/Envelopes/*").map(envelopeOf)),
  });
  const trackOf = (track) => ({
    name: nameOf(track),
    kind: track.tag,
    volume: round(value(track, "DeviceChain|MasterChain/Mixer/Volume/Manual")),
    parent: names.get(value(track, "TrackGroupId")) ?? null,
    devices: track.all(`${DEVICES}/*`).map((device) => device.tag),
    sends: track
      .all(`${MIXER}/Sends/*`)
      .map((send, at) => ({ to: returns[at] ?? null, level: round(value(send, "Send/Manual")) })),
    routes: track
      .deep("Target")
      .filter(routedTrack)
      .map((target) => [target.parent.tag, names.get(routedTrack(target)) ?? null]),
    automation: sorted([...track.all(`${ENVELOPES}/*`).map(envelopeOf), ...inlineOf(track)]),
    clips: sortedBy(track.all(ARRANGED).map(clipOf), "position"),
    slots: track
      .all("DeviceChain/MainSequencer/ClipSlotList/*")
      .map((slot) => slot.all("ClipSlot/Value/*").map(clipOf)[0] ?? null),
  });
  const markers = set
    .all("Locators/Locators/*")
    .map((each) => ({ name: value(each, "Name"), position: round(value(each, "Time")) }));
  return {
    tempo: round(value(mainMixerOf(set), "Tempo/Manual")),
    scenes: scenesOf(set).kids.map((scene) => value(scene, "Name") ?? scene.attr("Value")),
    markers: sortedBy(markers, "position"),
    main: trackOf(mainOf(set)),
    tracks: tracks.map(trackOf),
  };
}
