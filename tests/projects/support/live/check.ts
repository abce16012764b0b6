import { highest, repeats } from "../common.ts";
import {
  ARRANGED,
  isOld,
  MIXER,
  nameOf,
  overlap,
  returnsOf,
  routedTrack,
  scenesOf,
  setOf,
  slotListsOf,
  spanOf,
  targetsOf,
  value,
} from "./model.ts";

function* idFaults(set) {
  const ids = targetsOf(set).map((target) => target.attr("Id"));
  for (const id of repeats(ids)) yield `target id: ${id} is repeated`;
  if (!isOld(set) && highest(ids, 0) >= Number(value(set, "NextPointeeId"))) yield "counter: NextPointeeId is too low";
  const known = new Set(ids);
  for (const reference of set.deep("PointeeId")) {
    if (!known.has(reference.attr("Value"))) yield `pointee: ${reference.attr("Value")} resolves to nothing`;
  }
  for (const list of set.deep((element) => element.kids.length > 1)) {
    const own = list.kids.map((kid) => kid.attr("Id")).filter((id) => id !== undefined);
    for (const id of repeats(own)) yield `list id: ${id} is repeated in ${list.tag}`;
  }
  for (const notes of set.deep("MidiClip").flatMap((clip) => clip.all("Notes"))) {
    const own = notes.all("KeyTracks/KeyTrack/Notes/*").flatMap((note) => note.attr("NoteId") ?? []);
    if (repeats(own).length) yield "note id: one is repeated in a clip";
    if (highest(own, -1) >= Number(value(notes, "NoteIdGenerator/NextId"))) yield "note id: the generator is too low";
    if (repeats(notes.all("KeyTracks/KeyTrack").map((key) => value(key, "MidiKey"))).length)
      yield "keys: one is repeated";
  }
}

function* trackFaults(set) {
  const tracks = set.all("Tracks/*");
  const returns = returnsOf(set).length;
  const scenes = scenesOf(set).kids.length;
  if (tracks.slice(tracks.length - returns).some((track) => track.tag !== "ReturnTrack"))
    yield "returns: they are not last";
  if (set.all("SendsPre/*").length !== returns) yield "sends: SendsPre has not one entry per return";
  for (const [index, track] of tracks.entries()) {
    const name = nameOf(track);
    if (track.all(`${MIXER}/Sends/*`).length !== returns) yield `sends: ${name} has not one per return`;
    if (slotListsOf(track).some((list) => list.kids.length !== scenes)) yield `slots: ${name} has not one per scene`;
    if (Number(value(track, "SavedPlayingSlot")) >= scenes) yield `playing slot: ${name} names a missing scene`;
    const group = value(track, "TrackGroupId") ?? "-1";
    if (
      group !== "-1" &&
      !tracks.slice(0, index).some((other) => other.tag === "GroupTrack" && other.attr("Id") === group)
    ) {
      yield `group: ${name} is in no earlier group`;
    }
    const spans = track
      .all(ARRANGED)
      .map(spanOf)
      .sort((a, b) => a[0] - b[0]);
    if (spans.some((span, at) => at && overlap(span, spans[at - 1]))) yield `overlap: clips on ${name}`;
  }
  for (const id of set.deep("Target").flatMap((target) => routedTrack(target) ?? [])) {
    if (!tracks.some((track) => track.attr("Id") === id)) yield `routing: track ${id} is missing`;
  }
  for (const jump of set.deep("JumpIndexA|JumpIndexB")) {
    if (Number(jump.attr("Value")) > scenes) yield "jump: a follow action names a missing scene";
  }
}

export const check = (text) => [...idFaults(setOf(text)), ...trackFaults(setOf(text))];
