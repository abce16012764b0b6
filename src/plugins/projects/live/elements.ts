// Where things are in a Live set.
import type { TimeSignature } from "../../midi/model/meter.ts";
import type { TargetRules } from "../compare/targets.ts";
import { TARGET_PATH } from "../compare/targets.ts";
import { Clock } from "../model/clock.ts";
import { ENTRY_FOR } from "../model/positional.ts";
import type { Extent } from "../model/role.ts";
import { type Node, numberIn } from "../syntax/node.ts";

/** The time of the point that holds an envelope's starting value. */
export const BEFORE_ALL_TIME = "-63072000";
/** The gain of a fader that is all the way down. */
export const SILENCE = "0.0003162277571";

export const TRACKS = ["LiveSet", "Tracks"];
export const SENDS = ["DeviceChain", "Mixer", "Sends"];
/** Live 10 and 11 renamed these. */
export const SCENE_LISTS = ["Scenes", "SceneNames"];
export const MAIN_TRACKS = ["MainTrack", "MasterTrack"];

/** Most scalars are the `Value` of an element of their own. */
export const scalar = (node: Node | undefined, ...path: string[]) => node?.find(...path)?.field("Value");

export const withScalar = (node: Node, path: readonly string[], value: string) =>
  node.update(path, (one) => one.withFields({ Value: value }));

export const tracksOf = (root: Node) => root.find(...TRACKS)?.children ?? [];
export const isReturn = ({ name }: Node) => name === "ReturnTrack";
/** The paths of a track's lists that have one entry for each scene. */
export function slotListsOf({ name }: Node): string[][] {
  if (name === "ReturnTrack") return [];
  return name === "GroupTrack"
    ? [["Slots"]]
    : ["MainSequencer", "FreezeSequencer"].map((one) => ["DeviceChain", one, "ClipSlotList"]);
}

export const scenesOf = (root: Node) => SCENE_LISTS.flatMap((name) => root.find("LiveSet", name)?.children ?? []);
export const isClip = ({ name }: Node) => name === "MidiClip" || name === "AudioClip";

export function extentOfClip(clip: Node): Extent {
  return { start: numberIn(scalar(clip, "CurrentStart")), end: numberIn(scalar(clip, "CurrentEnd")) };
}

/** A routing names a track by its id, as in `AudioIn/Track.14/TrackOut`. */
export const ROUTED_TRACK = /(?<=\/Track\.)\d+/;

export const LIVE_TARGETS: TargetRules = {
  idField: "Id",
  referenceField: "Value",
  isTarget: (node) =>
    (node.name.endsWith("Target") || node.name === "Pointee" || node.name.startsWith("ControllerTargets.")) &&
    node.fields.has("Id"),
  isReference: ({ name }) => name === "PointeeId",
  keyOf: (node, parent) =>
    node.field(ENTRY_FOR) ?? (/(Devices|Branches)$/.test(parent.name) ? node.field("Id") : undefined),
};

/** Live packs a time signature into one number: 201 is 4/4. */
export function signatureOf(value: string | undefined): TimeSignature {
  const code = numberIn(value, 201);
  return { numerator: (code % 99) + 1, denominator: 2 ** Math.floor(code / 99) };
}

/** The name of the parameter that an envelope automates, such as "Volume". */
export function parameterOf(envelope: Node): string {
  const names = envelope.find("EnvelopeTarget", "PointeeId")?.field(TARGET_PATH)?.split(" ") ?? [];
  return names.at(names.at(-1)?.startsWith("ControllerTargets") ? -1 : -2) ?? "";
}

export function liveClock(root: Node): Clock {
  const main = MAIN_TRACKS.map((name) => root.find("LiveSet", name)).find((track) => track !== undefined);
  const parameter = main?.find("DeviceChain", "Mixer", "TimeSignature");
  const envelope = main?.named("AutomationEnvelope").find((one) => parameterOf(one) === "TimeSignature");
  const changes = ((envelope ?? parameter)?.named("EnumEvent") ?? []).map((event) => ({
    beat: numberIn(event.field("Time")),
    ...signatureOf(event.field("Value")),
  }));
  return new Clock(changes.length > 0 ? changes : [{ beat: 0, ...signatureOf(scalar(parameter, "Manual")) }]);
}
