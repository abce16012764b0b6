import { breaches } from "../model/format.ts";
import type { Extent } from "../model/role.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { repeatsIn } from "../syntax/numbers.ts";
import {
  extentOfClip,
  isClip,
  isReturn,
  LIVE_TARGETS,
  ROUTED_TRACK,
  SENDS,
  scalar,
  scenesOf,
  slotListsOf,
  tracksOf,
} from "./elements.ts";

/** Live refuses a set that breaks most of these, or crashes on it. */
export function liveFaults(root: Node): string[] {
  const tracks = tracksOf(root);
  const idsOf = (nodes: readonly Node[]) => nodes.map((node) => node.field("Id"));
  const valuesNamed = (name: string) => root.named(name).map((node) => node.field("Value") ?? "");
  const targets = idsOf(root.search(LIVE_TARGETS.isTarget));
  const [knownTargets, trackIds] = [new Set(targets), new Set(idsOf(tracks))];
  const grooves = new Set(["-1", ...idsOf(root.find("LiveSet", "GroovePool", "Grooves")?.children ?? [])]);
  const nextTarget = numberIn(scalar(root, "LiveSet", "NextPointeeId"), Infinity);
  const returns = tracks.filter(isReturn).length;
  const lacks = (count: number) => (list: Node | undefined) => list !== undefined && list.children.length !== count;
  const isUngrouped = (track: Node, at: number) => {
    const group = scalar(track, "TrackGroupId") ?? "-1";
    return group !== "-1" && !tracks.slice(0, at).some((one) => one.name === "GroupTrack" && one.field("Id") === group);
  };
  return breaches({
    "two parameters have one id": repeatsIn(targets),
    "a parameter's id is past the counter": targets.filter((id) => numberIn(id) >= nextTarget),
    "automation has lost its parameter": valuesNamed("PointeeId").filter((id) => !knownTargets.has(id)),
    "two entries of a list have one id": root.search(
      ({ children }) => children.length > 1 && repeatsIn(idsOf(children)).length > 0,
    ),
    "a return track is not at the end": tracks.slice(0, tracks.length - returns).filter(isReturn),
    "the sends do not match the return tracks": [
      root.find("LiveSet", "SendsPre"),
      ...tracks.map((track) => track.find(...SENDS)),
    ].filter(lacks(returns)),
    "the clip slots do not match the scenes": tracks
      .flatMap((track) => slotListsOf(track).map((path) => track.find(...path)))
      .filter(lacks(scenesOf(root).length)),
    "a track has lost its group": tracks.filter(isUngrouped),
    "a routing has lost its track": valuesNamed("Target")
      .flatMap((value) => ROUTED_TRACK.exec(value) ?? [])
      .filter((id) => !trackIds.has(id)),
    "a clip has lost its groove": valuesNamed("GrooveId").filter((id) => !grooves.has(id)),
    "the ids of a clip's notes are wrong": root.named("MidiClip").filter(hasBadNoteIds),
    "two clips overlap": root.named("Events").flatMap(overlappingClips),
  });
}

function hasBadNoteIds(clip: Node): boolean {
  const ids = clip.named("MidiNoteEvent").flatMap((note) => note.field("NoteId") ?? []);
  const next = numberIn(scalar(clip, "Notes", "NoteIdGenerator", "NextId"), Infinity);
  return repeatsIn(ids).length > 0 || ids.some((id) => numberIn(id) >= next);
}

function overlappingClips(events: Node): Extent[] {
  const extents = events.children
    .filter(isClip)
    .map(extentOfClip)
    .sort((a, b) => a.start - b.start);
  return extents.filter(({ start }, at) => start < (extents[at - 1]?.end ?? -Infinity) - 1e-6);
}
