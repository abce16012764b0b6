import { defined } from "../../../common/defined.ts";
import { noteTraits } from "../compare/matching.ts";
import { settingLabel } from "../diff/words.ts";
import { type Entity, isField } from "../model/entity.ts";
import { ENTRY_FOR } from "../model/positional.ts";
import type { Role } from "../model/role.ts";
import { GROUP, isThing, PLACEMENT, reads, readsGain, readsPan, readsTempo, VIEW } from "../model/role.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { tokensIn } from "../syntax/tokens.ts";
import { plainText } from "../syntax/xml.ts";
import { deviceRoleInLive, pluginRole, spaced } from "./devices.ts";
import {
  BEFORE_ALL_TIME,
  extentOfClip,
  isClip,
  MAIN_TRACKS,
  parameterOf,
  SILENCE,
  scalar,
  signatureOf,
} from "./elements.ts";
import { notesRole } from "./notes.ts";
import { fileRole, nameOfSample } from "./samples.ts";
import { isViewState } from "./view-state.ts";

/** Lists whose members have roles of their own. */
const LISTS = new Set([
  ...["LiveSet", "Tracks", "Scenes", "SceneNames", "Locators", "DeviceChain", "Devices", "Branches", "ReturnBranches"],
  ...[
    "Sends",
    "MainSequencer",
    "ClipSlotList",
    "ClipTimeable",
    "ArrangerAutomation",
    "Events",
    "AutomationEnvelopes",
    "Envelopes",
  ],
]);
/** Their parts only make sense together. */
const ATOMIC = /^(SampleRef|GroovePool)$|Routing$/;
const CLIP_PLACEMENT = new Set(["@Time", "CurrentStart", "CurrentEnd"]);

export function liveRole(node: Node, parent: Entity): Role {
  if (isViewState(node, parent.node)) return VIEW;
  if (parent.kind === "clip" && CLIP_PLACEMENT.has(node.name)) {
    return { ...PLACEMENT, bundle: "placement", value: node.field("Value") };
  }
  return (
    notesRole(node, parent) ??
    (isField(node) ? { kind: "setting", name: node.name === "@Value" ? "" : undefined } : undefined) ??
    thingRoleInLive(node, parent) ??
    (parent.kind === "device" ? pluginRole(node, parent.node) : undefined) ??
    (node.children.length === 0 && node.fields.has("Value") ? scalarRole(node, parent) : containerRole(node, parent))
  );
}

/** An automatic name starts with the track's position, as in "3-Audio" or "A-Reverb". */
function trackNameIn(names: Node | undefined): string {
  const effective = plainText(scalar(names, "EffectiveName"));
  const given = plainText(scalar(names, "UserName"));
  return given !== "" && given === effective ? given : effective.replace(/^(\d+|[A-Z])-/, "") || given;
}

function thingRoleInLive(node: Node, parent: Entity): Role | undefined {
  const list = parent.node.name;
  if (list === "Tracks") return trackRole(node);
  if (list === "Devices") return deviceRoleInLive(node);
  if (/Branches$/.test(list))
    return { kind: "device", name: trackNameIn(node.find("Name")) || "chain", key: `chain ${node.field("Id")}` };
  if (MAIN_TRACKS.includes(node.name)) return { kind: "track", name: "Main", key: "main" };
  if (isClip(node)) return clipRole(node, parent);
  if (list === "Events" && node.fields.has("Time")) return pointRoleInLive(node, parent);
  if (node.fields.has(ENTRY_FOR)) return entryRole(node);
  const name = plainText(scalar(node, "Name") ?? node.field("Value")).trim();
  switch (node.name) {
    case "Scene": {
      const number = parent.node.children.indexOf(node) + 1;
      return { kind: "scene", name, number, serial: node.field("Id") };
    }
    case "Locator": {
      const start = numberIn(scalar(node, "Time"));
      return { kind: "marker", name, serial: node.field("Id"), extent: { start, end: start } };
    }
    case "AutomationEnvelope":
    case "ClipEnvelope":
      return { kind: "automation", name: spaced(parameterOf(node)), key: scalar(node, "EnvelopeTarget", "PointeeId") };
    default:
      return undefined;
  }
}

function trackRole(track: Node): Role {
  const name = trackNameIn(track.find("Name"));
  const id = track.field("Id") ?? "";
  // A removed track's id is handed out again, but that of its volume is not.
  const volume = track.find("DeviceChain", "Mixer", "Volume", "AutomationTarget")?.field("Id");
  return {
    kind: "track",
    name,
    family: track.name,
    serial: `${id} ${volume}`,
    traits: (entity) => [[name], [id], noteTraits(entity), entity.things(["device"]).map(({ print }) => print)],
    context: { name: "freezing", value: scalar(track, "Freeze") ?? "" },
  };
}

function clipRole(clip: Node, parent: Entity): Role {
  const name = plainText(scalar(clip, "Name"));
  const playsTo = numberIn(scalar(clip, "Loop", "LoopEnd"), Infinity);
  const slot = parent.parent?.parent;
  if (parent.node.name === "Value" && slot?.parent) {
    const number = slot.parent.node.children.indexOf(slot.node) + 1;
    // A slot that is filled again gives its new clip another id.
    return {
      kind: "clip",
      name: name && `${name} in scene ${number}`,
      noun: name ? "clip" : "clip in scene",
      number,
      playsTo,
      key: "clip",
      shape: clip.field("Id"),
    };
  }
  const sample = clip.find("SampleRef", "FileRef");
  return {
    kind: "clip",
    name,
    family: clip.name,
    serial: clip.field("Id"),
    extent: extentOfClip(clip),
    lane: "clips",
    playsTo,
    traits: (entity) => [name ? [name] : [], sample ? [nameOfSample(sample)] : noteTraits(entity)],
  };
}

function entryRole(entry: Node): Role {
  const key = entry.field(ENTRY_FOR);
  const holdsNone = (test: (node: Node) => boolean) => entry.search(test).length === 0;
  const isMapping = ({ name }: Node) => name.includes("KeyMidi");
  if (entry.name === "TrackSendHolder") {
    const isSilent = numberIn(scalar(entry, "Send", "Manual")) <= Number(SILENCE);
    const isFiller = isSilent && holdsNone(isMapping) && entry.named("FloatEvent").length <= 1;
    return { kind: "send", noun: "send to", key, isFiller };
  }
  if (entry.name === "SendPreBool") return { kind: "setting", key, isFiller: true, value: entry.field("Value") };
  return { ...GROUP, key, isFiller: holdsNone(isClip) && holdsNone(isMapping) && scalar(entry, "HasStop") !== "false" };
}

/** What a parameter of the mixer means, or undefined for any other. */
function mixerRole(parameter: string, value: string): Role | undefined {
  switch (parameter) {
    case "Volume":
    case "Send":
      return readsGain(numberIn(value) <= Number(SILENCE) ? 0 : numberIn(value));
    case "Pan":
      return readsPan(numberIn(value));
    case "Speaker":
      return reads({ property: "mute", value: value === "false" });
    // Each of these two is also the first point of its envelope.
    case "Tempo":
      return { ...readsTempo(numberIn(value)), sharedClash: parameter };
    case "TimeSignature": {
      const { numerator, denominator } = signatureOf(value);
      return { ...reads({ property: "time signature", value: `${numerator}/${denominator}` }), sharedClash: parameter };
    }
    default:
      return undefined;
  }
}

function parameterRole(parameter: Entity, value: string): Role {
  const { name } = parameter.node;
  const known =
    parameter.within("device") === undefined
      ? mixerRole(name, value)
      : name === "On" && parameter.parent?.kind === "device"
        ? reads({ property: "enabled", value: value === "true" })
        : undefined;
  // In Live 9, the value is also the first of the parameter's points.
  const sharedClash = `parameter ${parameter.node.find("AutomationTarget")?.field("Id") ?? parameter.node.span?.start}`;
  return { kind: "setting", name: "", sharedClash, ...known, value };
}

function pointRoleInLive(point: Node, events: Entity): Role {
  const [time = "", value = ""] = [point.field("Time"), point.field("Value")];
  const envelope = events.within("automation");
  // Live 9 keeps each parameter's points in the parameter.
  const parameter = envelope === undefined ? events.parent?.parent : undefined;
  if (time === BEFORE_ALL_TIME) {
    if (parameter) return { ...parameterRole(parameter, value), key: "start" };
    const known = envelope && mixerRole(parameterOf(envelope.node), value);
    if (known?.sharedClash !== undefined) return { ...known, key: "start", value };
  }
  const start = numberIn(time);
  const name = parameter ? spaced(parameter.node.name) : undefined;
  return { kind: "point", name, bundle: "points", key: `point ${start}`, extent: { start, end: start } };
}

function scalarRole(node: Node, parent: Entity): Role {
  const value = defined(node.field("Value"));
  const named = (name: string) => ({ ...reads({ property: "name", value: name }), value });
  switch (node.name) {
    case "Manual":
      return parameterRole(parent, value);
    case "EffectiveName":
      return { ...named(trackNameIn(parent.node)), value: trackNameIn(parent.node), bundle: "name" };
    case "UserName":
      return { ...named(parent.node.name === "Name" ? trackNameIn(parent.node) : plainText(value)), bundle: "name" };
    case "Name":
      return isThing(parent.kind) ? named(plainText(value)) : { kind: "setting", value };
    case "Time":
      return { kind: "setting", value, isPlacement: parent.kind === "marker" };
    case "Disabled":
      return { ...reads({ property: "mute", value: value === "true" }), value };
    case "SoloSink":
      return { ...reads({ property: "solo", value: value === "true" }), value };
    case "TrackGroupId":
      return { ...reads({ property: "folder", value: tokensIn(value)[0] ?? "" }), value };
    case "Target":
      return { kind: "setting", noun: "routing", name: spaced(parent.node.name).toLowerCase(), value };
    // A scene's own tempo and time signature follow the song's until they are switched on.
    case "Tempo":
      return { kind: "setting", value: scalar(parent.node, "IsTempoEnabled") === "false" ? "" : value };
    case "TimeSignatureId":
      return { kind: "setting", value: scalar(parent.node, "IsTimeSignatureEnabled") === "false" ? "" : value };
    case "HasStop":
      return { kind: "setting", value, isFiller: value === "true" };
    default:
      return { kind: "setting", value };
  }
}

function containerRole(node: Node, parent: Entity): Role {
  const { name } = node;
  if (name === "FileRef") return fileRole(node);
  if (node.find("PersistentKeyString") !== undefined) {
    const control = name === "KeyMidi" ? settingLabel(parent) : name.replace(/KeyMidi|Mapping/, "");
    return { kind: "sign", noun: "mapping", name: `mapping of ${spaced(control)}`, key: name, isAtomic: true };
  }
  if (name === "WarpMarkers")
    return { kind: "setting", noun: "clip", name: "warp markers", isAtomic: true, isOpaque: true };
  if (ATOMIC.test(name)) return { kind: "setting", isAtomic: true };
  if (name === "Loop" && parent.kind === "clip") return { kind: "setting", bundle: "placement" };
  // A `Value` holds one of several types, or nothing.
  if (name === "Value")
    return parent.node.name === "ClipSlot" ? GROUP : { kind: "setting", name: "", shape: node.children[0]?.name };
  if (LISTS.has(name) || name === "ClipSlot") return GROUP;
  const title = /Parameter$/.test(name) ? plainText(scalar(node, "ParameterName") ?? scalar(node, "Name")) : "";
  if (title !== "") return { kind: "setting", name: title, key: `${name} ${node.field("Id")}` };
  return { kind: "setting", name: name === "ParameterValue" || name === "Timeable" ? "" : undefined };
}
