// Where things are in an LMMS project. Release 1.3 renamed many elements, and the model uses the new names.
import type { TimeSignature } from "../../midi/model/meter.ts";
import type { TargetRules } from "../compare/targets.ts";
import { type Node, numberIn } from "../syntax/node.ts";

const RENAMED = new Map(
  Object.entries({
    pattern: "midiclip",
    automationpattern: "automationclip",
    sampletco: "sampleclip",
    bbtco: "patternclip",
    bbtrack: "patterntrack",
    fxmixer: "mixer",
    fxchannel: "mixerchannel",
    "@fxch": "@mixch",
  }),
);

export const TICKS_PER_QUARTER = 48;
/** The group that holds the instruments of all patterns. */
export const STORE = "#store";

export const modernName = ({ name }: Node) => RENAMED.get(name) ?? name;
const childrenNamed = (node: Node | undefined, name: string) =>
  node?.children.filter((child) => modernName(child) === name) ?? [];

export const isLmmsClip = (node: Node) => modernName(node).endsWith("clip");
export const isPatternTrack = (track: Node) => track.field("type") === "1";
export const songTracks = (root: Node) => root.find("song", "trackcontainer")?.all("track") ?? [];
export const channelsOf = (root: Node) => childrenNamed(childrenNamed(root.find("song"), "mixer")[0], "mixerchannel");
export const controllersOf = (root: Node) => root.find("song", "controllers")?.children ?? [];

/** A parameter that is automated, or has a logarithmic scale, is an element and not an attribute. */
export const isParameter = (node: Node) =>
  node.children.length === 0 && node.fields.has("id") && node.fields.has("value");

const parameterIn = (node: Node | undefined, name: string) => node?.field(name) ?? node?.find(name)?.field("value");

/** The field in which a node holds the number of a mixer channel, if it does. */
export function channelField(node: Node): string | undefined {
  if (node.name === "send") return "channel";
  if (node.name !== "instrumenttrack" && node.name !== "sampletrack") return undefined;
  return ["mixch", "fxch"].find((name) => node.fields.has(name));
}

/** Whether a node ties a parameter to a controller, by the controller's position. */
export const isConnection = (node: Node, parent: Node) => parent.name === "connection" && node.fields.has("id");

export const LMMS_TARGETS: TargetRules = {
  idField: "id",
  referenceField: "id",
  isTarget: isParameter,
  // The one under a note's detuning refers to nothing.
  isReference: (node, parent) => node.name === "object" && modernName(parent) === "automationclip",
  keyOf: (node) => node.field("nodename"),
};

export function lmmsSignature(root: Node): TimeSignature {
  const part = (name: string) => numberIn(parameterIn(root.find("head"), `timesig_${name}`), 4) || 4;
  return { numerator: part("numerator"), denominator: part("denominator") };
}
