import { noteTraits } from "../compare/matching.ts";
import { spotOf } from "../compare/shift.ts";
import { type Entity, isField } from "../model/entity.ts";
import { ENTRY_FOR } from "../model/positional.ts";
import type { Role } from "../model/role.ts";
import {
  fileName,
  GROUP,
  isThing,
  PLACEMENT,
  reads,
  readsGain,
  readsPan,
  readsTempo,
  SETTING,
  TICKS_PER_BEAT,
  VIEW,
} from "../model/role.ts";
import { type Node, numberIn, TEXT } from "../syntax/node.ts";
import { ID, tokensIn } from "../syntax/tokens.ts";
import { plainText } from "../syntax/xml.ts";
import { isLmmsClip, isParameter, lmmsSignature, modernName, STORE, TICKS_PER_QUARTER } from "./elements.ts";

const GEOMETRY = /^@(x|y|width|height|visible|minimized|maximized|tab)$/;
const VIEW_NAMES = new Set([
  ...["ControllerRackView", "pianoroll", "automationeditor", "timeline", "@trackheight"],
  ...["@mutedBeforeSolo", "@numofeffects", "@num"],
]);
const GROUPS = new Set(["song", STORE, "trackcontainer", "mixer", "fxchain", "controllers", "connection"]);
/** What a hosted plugin saves of itself. */
const STATES = /^(ZynAddSubFX-data|vestige|vsteffectcontrols|carla\w+)$/;
/** LMMS renames such a channel when its number changes. */
const AUTOMATIC_NAME = /^(FX|Channel) \d+$/;

export function lmmsRole(node: Node, parent: Entity): Role {
  const name = modernName(node);
  const isView = VIEW_NAMES.has(name) || (GEOMETRY.test(name) && parent.within("device") === undefined);
  if (isView || (parent.parent === null && isField(node))) return VIEW;
  if (isField(node)) return { key: name, ...attributeRole(node, parent) };
  if (STATES.test(name)) return { kind: "state" };
  if (GROUPS.has(name)) return { ...GROUP, key: name };
  if (parent.node.name === "connection")
    return { kind: "setting", noun: "routing", name: `controller of ${name}`, isAtomic: true, isOpaque: true };
  if (name === "object") return tokensIn(node.field("id")).length === 0 ? VIEW : targetRole(node);
  if (parent.unfolded !== parent.node && node.fields.has(ELEMENT)) return { kind: "setting", isFiller: true };
  const role = thingRoleInLmms(node, parent) ?? {
    kind: "setting",
    key: node.field("nodename") ?? name,
    name: settingName(node),
  };
  return { unfold: withPlainParameters, fold: withElementParameters, ...role };
}

const targetRole = (object: Node): Role => ({
  kind: "setting",
  noun: "automation",
  name: "target",
  key: object.field("id"),
  value: object.field("id"),
});

const settingName = ({ name }: Node) => (/track$|^head$/.test(name) ? "" : undefined);

/** The annotation on what is left of a parameter's element once its value is an attribute. */
const ELEMENT = "#element";

/** Automating a parameter turns it into an element. In the model its value stays an attribute, so edits to it merge. */
function withPlainParameters(node: Node): Node {
  const values: Record<string, string | undefined> = {};
  const rest = node.map((child) => {
    if (!isParameter(child) || child.fields.has("nodename")) return child;
    values[child.name] = child.field("value");
    return child.withFields({ value: undefined, [ELEMENT]: "" });
  });
  return rest.withFields(values);
}

function withElementParameters(node: Node): Node {
  const moved: Record<string, undefined> = {};
  const rest = node.map((child) => {
    if (!child.fields.has(ELEMENT)) return child;
    moved[child.name] = undefined;
    return child.withFields({ value: node.field(child.name), [ELEMENT]: undefined });
  });
  return rest.withFields(moved);
}

function thingRoleInLmms(node: Node, parent: Entity): Role | undefined {
  const name = plainText(node.field("name"));
  if (parent.node.name === "controllers")
    return { kind: "device", name, family: node.name, traits: () => [[node.name]] };
  if (parent.kind === "track" && isLmmsClip(node)) return lmmsClipRole(node, parent);
  switch (modernName(node)) {
    case "track":
      return lmmsTrackRole(node, name);
    case "mixerchannel": {
      const users = node.field(USERS)?.split(" ").filter(Boolean) ?? [];
      return {
        kind: "channel",
        name,
        key: node.field(ID) ?? (node.field("num") === "0" ? "master" : undefined),
        serial: users.join(" ") || undefined,
        traits: (entity) => [[name], users, entity.things(["device"]).map(({ role }) => role.name ?? "")],
      };
    }
    case "send":
      return { kind: "send", noun: "send to", key: `send ${node.field("channel")}` };
    case "instrument": {
      const sample = node.children[0]?.field("src");
      return { kind: "device", name, key: "instrument", shape: `${name} ${sample}` };
    }
    case "effect": {
      const keys = node.find("key")?.children ?? [];
      const title = ["plugin", "uri", "file"].map((key) =>
        keys.find((one) => one.field("name") === key)?.field("value"),
      );
      const family = fileName(plainText(title.find(Boolean))) || name;
      return {
        kind: "device",
        name: family,
        family,
        traits: (entity) => [[family], entity.content.map(({ print }) => print)],
      };
    }
    case "note":
      return parent.kind === "clip" ? noteRoleInLmms(node, parent) : undefined;
    case "time": {
      const start = numberIn(node.field("pos"));
      return { kind: "point", bundle: "points", key: `point ${start}`, extent: { start, end: start } };
    }
    default:
      return undefined;
  }
}

/** The annotation on a mixer channel that lists the tracks that play through it. */
export const USERS = "#users";

/** Nothing identifies a track, and most projects repeat a name, so the music counts twice. */
function lmmsTrackRole(track: Node, name: string): Role {
  if (track.field("type") === "6") return { kind: "track", name: "Song automation", key: "song automation" };
  return {
    kind: "track",
    name,
    family: track.field("type"),
    traits(entity) {
      const notes = noteTraits(entity);
      const music = notes.length > 0 ? notes : entity.things(["clip"]).map((clip) => spotOf(clip));
      const settings = entity.content.filter(
        ({ role }) => role.kind === "setting" && role.reading?.property !== "name",
      );
      return [
        [name],
        music,
        music,
        ...[entity.things(["device"]), settings].map((all) => all.map(({ print }) => print)),
      ];
    },
  };
}

/** A clip of notes is as long as they are, unless the user has resized it. */
const hasOwnLength = (clip: Node) => modernName(clip) !== "midiclip" || clip.field("autoresize") === "0";

const lengthOfNotes = (clip: Node) =>
  clip.all("note").reduce((end, note) => Math.max(end, numberIn(note.field("pos")) + numberIn(note.field("len"))), 1);

function lmmsClipRole(clip: Node, track: Entity): Role {
  const name = plainText(clip.field("name"));
  const pattern = clip.field(ENTRY_FOR);
  if (pattern !== undefined) {
    const isFiller = clip.children.length === 0 && !clip.field("src");
    return { kind: "clip", noun: "pattern", name: plainText(clip.field("#pattern")), key: pattern, isFiller };
  }
  if (track.node.field("type") === "6") return { kind: "clip", name, key: name, isFiller: clip.children.length === 0 };
  const start = numberIn(clip.field("pos"));
  return {
    kind: "clip",
    // A clip is named after its track by default, which says nothing.
    name: name === track.role.name ? "" : name,
    extent: { start, end: start + (hasOwnLength(clip) ? numberIn(clip.field("len"), 1) : 1) },
    lane: "clips",
    occupies: hasOwnLength(clip) ? undefined : { start, end: start + lengthOfNotes(clip) },
    traits: (entity) => [[...noteTraits(entity), ...entity.things(["point"]).map(({ print }) => print)]],
  };
}

function noteRoleInLmms(note: Node, clip: Entity): Role {
  const number = (name: string) => numberIn(note.field(name));
  const scale = TICKS_PER_BEAT / TICKS_PER_QUARTER;
  // Release 1.3 counts keys as MIDI does, and has a range for each instrument. Before it they were an octave lower.
  const octave = clip.parent?.unfolded.find("instrumenttrack")?.fields.has("firstkey") ? 0 : 12;
  // A step of a beat has a negative length.
  const duration = Math.max(1, number("len")) * scale;
  return {
    kind: "note",
    note: {
      start: number("pos") * scale,
      duration,
      pitch: number("key") + octave,
      velocity: number("vol"),
      channel: 0,
    },
  };
}

function attributeRole(field: Node, parent: Entity): Role {
  const [name, value] = [modernName(field).slice(1), field.text];
  if (name === "id" && (parent.node.fields.has(ELEMENT) || isParameter(parent.node))) return VIEW;
  if (parent.kind === "note") {
    if (name === "key") return { ...PLACEMENT, value: `${parent.role.note?.pitch}` };
    return ["pos", "len", "vol"].includes(name) ? PLACEMENT : { kind: "setting", noun: "note" };
  }
  if (parent.kind === "clip" && (name === "pos" || name === "len")) {
    return parent.role.extent === undefined || (name === "len" && !hasOwnLength(parent.node)) ? VIEW : PLACEMENT;
  }
  if (name === TEXT && parent.node.name === "projectnotes") {
    // The head of the page names the fonts of the system that saved it.
    return {
      kind: "setting",
      noun: "project notes",
      name: "project notes",
      value: value.replace(/^.*?<body[^>]*>/s, ""),
    };
  }
  if (parent.kind === "device" && name === "on") return reads({ property: "enabled", value: value !== "0" });
  if (parent.node.name === "fxchain")
    return { kind: "setting", noun: "routing", name: "effects", value: value === "0" ? "off" : "on" };
  if (name === "src") return reads({ property: "sample", value: fileName(plainText(value)) });
  if (parent.within("device") !== undefined) return { kind: "setting", name: name === "data" ? "" : undefined };
  return mixerAttributeRole(name, value, parent) ?? SETTING;
}

function mixerAttributeRole(name: string, value: string, parent: Entity): Role | undefined {
  const number = numberIn(value);
  const isOfThing = isThing(parent.kind) || /track$/.test(parent.node.name);
  switch (parent.node.name === "head" ? `head ${name}` : isOfThing && name) {
    case "head bpm":
      return readsTempo(number);
    case "head timesig_numerator":
    case "head timesig_denominator": {
      const { numerator, denominator } = lmmsSignature(parent.root.node);
      return { ...reads({ property: "time signature", value: `${numerator}/${denominator}` }), bundle: "meter" };
    }
    case "name": {
      const isAutomatic = parent.kind === "channel" && AUTOMATIC_NAME.test(value);
      return { ...reads({ property: "name", value: plainText(value) }), value: isAutomatic ? "" : value };
    }
    case "head mastervol":
    case "vol":
      return readsGain(number / 100);
    case "volume":
    case "amount":
      return readsGain(number);
    case "pan":
      return readsPan(number / 100);
    case "muted":
    case "mute":
      return reads({ property: "mute", value: number !== 0 });
    case "solo":
    case "soloed":
      return reads({ property: "solo", value: number !== 0 });
    case "mixch":
      return reads({ property: "output", value });
    default:
      return undefined;
  }
}
