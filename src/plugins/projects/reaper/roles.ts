import { defined } from "../../../common/defined.ts";
import { readable } from "../../../core/text/text.ts";
import { type Entity, isField } from "../model/entity.ts";
import type { Role } from "../model/role.ts";
import {
  fileName,
  GROUP,
  PLACEMENT,
  reads,
  readsGain,
  readsPan,
  readsTempo,
  TEMPO_CLASH,
  VIEW,
} from "../model/role.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import { EVENTS, EVENTS_ROLE, eventRole, withEventGroup } from "./events.ts";
import { grouped, spelling, valueAt, valuesOf } from "./syntax.ts";

const VIEW_STATE = new Set([
  ...["CURSOR", "ZOOM", "VZOOMEX", "SELECTION", "SELECTION2", "SEL", "MASTER_SEL", "TRACKSEL", "LASTSEL"],
  ...["TRACKHEIGHT", "MASTERTRACKHEIGHT", "MASTERTRACKVIEW", "LANEHEIGHT", "VIS", "VELLANE", "BUSCOMP"],
  ...["WNDRECT", "SHOW", "DOCKED", "FLOAT", "FLOATPOS", "CFGEDIT", "CFGEDITVIEW"],
  // Ids, and the folder depths that `$folder` stands for.
  ...["IID", "GUID", "IGUID", "EGUID", "FXID", "TRACKID", "ISBUS"],
]);
const CHAINS = new Set(["<FXCHAIN", "<FXCHAIN_REC", "<MASTERFXLIST", "<TAKEFX"]);
const ENVELOPE = /^<(?!POOLEDENV$|PROGRAMENV$)(.*)ENV(\d|EX)?$/;
const ENVELOPE_NAMES = new Map(Object.entries({ VOL: "volume", MASTERVOL: "master volume", AUXVOL: "send volume" }));

type FieldRoles = Readonly<Record<string, (value: string) => Role>>;

const gain = (value: string) => readsGain(numberIn(value));
const pan = (value: string) => readsPan(numberIn(value));
const isOn = (value: string) => numberIn(value) !== 0;
const mute = (value: string) => reads({ property: "mute", value: isOn(value) });
const name = (value: string) => reads({ property: "name", value: readable(value) });

/** The lines that are merged value by value, with the values whose meaning is known. Any other line is one value. */
const LINES: Readonly<Record<string, FieldRoles>> = {
  NAME: { 1: name },
  VOLPAN: { 1: gain, 2: pan },
  MUTESOLO: { 1: mute, 2: (value) => reads({ property: "solo", value: isOn(value) }) },
  MUTE: { 1: mute },
  MASTER_VOLUME: { 1: gain, 2: pan },
  TEMPO: { 1: (value) => ({ ...readsTempo(numberIn(value)), sharedClash: TEMPO_CLASH }) },
  AUXRECV: { 3: gain, 4: pan, 5: mute },
  BYPASS: { 1: (value) => reads({ property: "enabled", value: !isOn(value) }) },
  MARKER: { 1: () => VIEW, 2: () => ({ ...PLACEMENT, name: "position" }), 3: name },
};

export function reaperRole(node: Node, parent: Entity): Role {
  if (parent.node.name === EVENTS || parent.kind === "note") return eventRole(node, parent);
  if (isField(node)) return fieldRole(node, parent);
  if (node.name === "POOLEDEVTS")
    return node.fields.has("$pool") ? { kind: "setting", value: node.field("$pool") } : VIEW;
  if (VIEW_STATE.has(node.name) || (parent.parent === null && ["LOOP", "GRID"].includes(node.name))) return VIEW;
  if (Object.hasOwn(LINES, node.name)) return { kind: "setting", key: node.field("#key") };
  if (CHAINS.has(node.name)) return chainRole(node);
  if (parent.kind === "device") {
    const isPlugin = node === pluginOf(parent.node);
    if (isPlugin) return { ...oneValue(node), kind: "state", key: "plugin", bundle: "state" };
    if (node.name === "PRESETNAME") return { kind: "setting", name: "preset", bundle: "state", value: spelling(node) };
  }
  return thingRole(node, parent) ?? oneValue(node);
}

/** These blocks hold items or plugins, with their view state. */
const HOLDERS = new Set(["<FREEZE", "<CONTAINER"]);

const oneValue = (node: Node): Role =>
  HOLDERS.has(node.name)
    ? { kind: "setting", isAtomic: true, isOpaque: true }
    : { kind: "setting", value: spelling(node) };

function fieldRole(field: Node, { node: line, parent }: Entity): Role {
  const [index, value] = [field.name.slice(1), field.text];
  if (index === "$folder") return reads({ property: "folder", value });
  if (index === "$track") return reads({ property: "track", value });
  if (line.name === "TEMPO" && (index === "2" || index === "3")) {
    return {
      ...reads({ property: "time signature", value: `${line.field("2")}/${line.field("3")}` }),
      bundle: "meter",
    };
  }
  if (line.name === "VOLPAN" && index === "3" && parent?.kind === "clip") return gain(value);
  // The first line has the program's version and the time. A source's kind is part of its shape.
  if (["<REAPER_PROJECT", "<TRACK", "<SOURCE"].includes(line.name)) return VIEW;
  return LINES[line.name]?.[index]?.(value) ?? { kind: "setting", name: line.name.replace("<", "") };
}

function thingRole(node: Node, parent: Entity): Role | undefined {
  const ownName = readable(valueAt(node, "NAME") ?? "");
  switch (node.name) {
    case "<TRACK":
      return { kind: "track", name: ownName, key: node.field(ID) ?? node.field("1") ?? valueAt(node, "TRACKID") };
    case "<ITEM":
      return itemRole(node, ownName);
    case "POSITION":
    case "LENGTH":
      return { ...PLACEMENT, bundle: "placement", value: node.field("1") };
    // A trim or a stretch changes several of these lines, and one of them can come out alike on both sides.
    case "SOFFS":
    case "PLAYRATE":
      if (parent.parent === null) return undefined;
      return {
        ...oneValue(node),
        bundle: "placement",
        noun: "clip",
        name: node.name === "SOFFS" ? "start offset" : "rate or pitch",
      };
    case "TAKE":
      return { ...reads({ property: "enabled", value: valuesOf(node).includes("SEL") }), value: spelling(node) };
    case "FADEIN":
    case "FADEOUT":
      return { ...oneValue(node), noun: "clip", name: node.name === "FADEIN" ? "fade-in" : "fade-out" };
    case "#take": {
      const isPlaying = valuesOf(defined(node.children[0])).includes("SEL");
      return {
        kind: "take",
        name: ownName,
        key: valueAt(node, "GUID") ?? "empty",
        lane: isPlaying ? "playing" : undefined,
      };
    }
    case "<SOURCE":
      return sourceRole(node);
    case "#pool":
      return { kind: "clip", name: readable(node.field("#name") ?? ""), owner: node.field("#track") };
    case EVENTS:
      return EVENTS_ROLE;
    case "#items":
    case "<EXTENSIONS":
      return GROUP;
    case "#send":
      return { kind: "send", noun: "send from", key: valueAt(node, "AUXRECV") };
    case "#device":
      return deviceRole(node);
    case "#marker":
      return markerRole(node);
    case "<POOLEDENV":
      return { kind: "automation", name: "pooled", key: `pooled ${valueAt(node, "ID")}`, value: spelling(node) };
    case "PT":
      return parent.kind === "automation" ? pointRole(node) : undefined;
    default:
      return envelopeRole(node, parent);
  }
}

function itemRole(item: Node, name: string): Role {
  const start = numberIn(valueAt(item, "POSITION"));
  const track = item.field("$track");
  return {
    kind: "clip",
    name,
    key: valueAt(item, "IGUID"),
    owner: track,
    extent: { start, end: start + numberIn(valueAt(item, "LENGTH")) },
    lane: `${track} ${valueAt(item, "YPOS")}`,
    // The first take has no line of its own, so its settings are the item's. They are another take's once it is gone.
    shape: valueAt(item, "GUID"),
    unfold: (node) => grouped(node, "#take", ({ name }) => name === "TAKE"),
    fold: groupsLast,
  };
}

/** A line after a group would be read as part of it. */
const groupsLast = (node: Node) =>
  node.withChildren(node.children.toSorted((a, b) => Number(a.span === null) - Number(b.span === null)));

function sourceRole(source: Node): Role {
  if (source.find("HASDATA") !== undefined) {
    const unfold = source.isEdited ? undefined : withEventGroup;
    return { kind: "setting", name: "", shape: source.find("HASDATA")?.field("2"), unfold };
  }
  const file = source.named("FILE")[0]?.field("1");
  const value = spelling(source);
  return file === undefined
    ? { kind: "setting", value }
    : { ...reads({ property: "sample", value: fileName(readable(file)) }), value };
}

const pluginOf = (device: Node) => device.children.find(({ name }) => name[0] === "<");

function chainRole(chain: Node): Role {
  // A linked parameter names the other plugin by its position.
  const isAtomic = chain.named("PLINK").length > 0;
  return {
    ...GROUP,
    isAtomic,
    unfold: (node) => grouped(node, "#device", ({ name }) => name === "BYPASS"),
    fold: groupsLast,
  };
}

function deviceRole(device: Node): Role {
  const title = readable(pluginOf(device)?.field("1") ?? "plugin");
  const name = title.replace(/^\w+: /, "").replace(/(?: \([^()]*\))+$/, "");
  return { kind: "device", name, family: title, key: valueAt(device, "FXID"), traits: () => [[title]] };
}

function markerRole({ children: [first, last = first] }: Node): Role {
  const values = valuesOf(defined(first));
  const noun = first === last ? "marker" : "region";
  return {
    kind: "marker",
    noun,
    family: noun,
    name: readable(values[2] ?? ""),
    key: values.slice(3).find((value) => value.startsWith("{")),
    serial: values[0],
    shape: `${numberIn(last?.field("2")) - numberIn(values[1])}`,
    extent: { start: numberIn(values[1]), end: numberIn(last?.field("2")) },
  };
}

function envelopeRole(block: Node, parent: Entity): Role | undefined {
  const target = ENVELOPE.exec(block.name)?.[1];
  if (target === undefined) return undefined;
  const parameter = block.field("1") ?? "";
  const name = target === "PARM" ? `parameter ${parameter}` : (ENVELOPE_NAMES.get(target) ?? target.toLowerCase());
  // Every project has envelopes for its tempo and speed.
  const isFiller =
    parent.parent === null && !block.children.some((line) => line.name === "PT" || line.name === "POOLEDENVINST");
  return { kind: "automation", name: readable(name), key: `${block.name} ${parameter}`, isFiller };
}

function pointRole(point: Node): Role {
  const values = valuesOf(point);
  const start = numberIn(values[0]);
  // The fifth value says whether it is selected, and values of 0 at the end are left out.
  const value = values
    .map((one, at) => (at === 4 ? "0" : one))
    .join(" ")
    .replace(/(?: 0)+$/, "");
  return { kind: "point", bundle: "points", key: `point ${start}`, value, extent: { start, end: start } };
}
