/** Where the music sits among a set's elements, in Live 9 to 12. */
import { highest } from "../common.ts";
import { setAttr } from "../patch.ts";
import { parse } from "../xml.ts";

/** The time of the point that holds an envelope's starting value. */
export const START = -63072000;
export const SILENT = 0.0003162277571;
export const MIXER = "DeviceChain/Mixer";
export const DEVICES = "DeviceChain/DeviceChain/Devices";
export const ARRANGED = "DeviceChain/MainSequencer/*/ArrangerAutomation/Events/MidiClip|AudioClip";
export const ENVELOPES = "AutomationEnvelopes/Envelopes";

export const setOf = (text) => parse(text).one("LiveSet");
export const value = (element, path) => element?.one(path)?.attr("Value");
export const setValue = (element, path, to) => setAttr(element?.one(path), "Value", to);
export const mainOf = (set) => set.one("MainTrack|MasterTrack");
export const mainMixerOf = (set) => mainOf(set).one("DeviceChain|MasterChain/Mixer");
export const returnsOf = (set) => set.all("Tracks/ReturnTrack");
export const playersOf = (set) => set.all("Tracks/MidiTrack|AudioTrack|GroupTrack");
export const scenesOf = (set) => set.one("Scenes|SceneNames");
export const routedTrack = (target) => target.attr("Value")?.match(/\/Track\.(\d+)\//)?.[1];

/** Sequencers that never play clips, such as a return's, have an empty list. */
export const slotListsOf = (track) => [
  ...track.all("Slots"),
  ...track
    .all("DeviceChain/MainSequencer|FreezeSequencer/ClipSlotList")
    .filter((list) => list.kids.length || /^(Midi|Audio)Track$/.test(track.tag)),
];

export const targetsOf = (element) =>
  element.deep((kid) => /^Pointee$|Target$|^ControllerTargets\./.test(kid.tag) && kid.attr("Id") !== undefined);

export const nextId = (list) =>
  highest(
    list.kids.map((kid) => kid.attr("Id")),
    -1,
  ) + 1;

/** Live 9 has no counter for targets, and no ids on the entries of most lists. */
export const isOld = (set) => !set.one("NextPointeeId");

export const idAttribute = (set, id) => (isOld(set) ? "" : ` Id="${id}"`);

export function counter(set) {
  const ids = () => targetsOf(set).map((target) => target.attr("Id"));
  let next = isOld(set) ? highest(ids(), 0) + 1 : Number(value(set, "NextPointeeId"));
  return { take: () => next++, save: () => setValue(set, "NextPointeeId", next) };
}

/** The list of a parameter's points, which Live 9 keeps inside the parameter. */
export function eventsOf(track, parameter) {
  const id = parameter.one("AutomationTarget").attr("Id");
  const envelope = track.all(`${ENVELOPES}/*`).find((each) => value(each, "EnvelopeTarget/PointeeId") === id);
  return envelope?.one("Automation/Events") ?? parameter.one("ArrangerAutomation/Events");
}

export function barBeats(set) {
  const code = Number(value(mainMixerOf(set), "TimeSignature/Manual") ?? 201);
  return (((code % 99) + 1) * 4) / 2 ** Math.floor(code / 99);
}

export const spanOf = (clip) => ["CurrentStart", "CurrentEnd"].map((tag) => Number(value(clip, tag)));

export const overlap = ([start, end], [otherStart, otherEnd]) =>
  Math.min(end, otherEnd) - Math.max(start, otherStart) > 1e-6;

/** A name that the user did not give starts with the track's position, which is no part of the music. */
export const nameOf = (track) =>
  value(track, "Name/UserName") || value(track, "Name/EffectiveName").replace(/^(\d+[- ]|[A-Z]-)/, "");
