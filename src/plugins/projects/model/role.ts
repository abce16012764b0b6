// The model that all formats share. A reader maps its file onto it by giving each node a role, and the diff and the
// merge go by the roles alone.
import { rounded } from "../../midi/model/meter.ts";
import type { Note } from "../../midi/model/notes.ts";
import type { Node } from "../syntax/node.ts";

/** What a musician would name. Each has an identity, so it can be added, removed and edited on its own. */
const THINGS = [
  ...["track", "channel", "clip", "take", "note", "rest", "automation", "point", "device", "send"],
  ...["marker", "scene", "bar", "text", "sign"],
] as const;

export type Kind =
  | (typeof THINGS)[number]
  /** A list of other members. If both sides start one, the two are joined. */
  | "group"
  /** Any other content, including all that the reader does not know. */
  | "setting"
  /** How a score is engraved. */
  | "layout"
  /** What a plugin saves of itself. It is one value. */
  | "state"
  /** What a save changes without an edit: view state, ids and counters. It is never compared. */
  | "view";

const THING_KINDS: ReadonlySet<Kind> = new Set(THINGS);

export const isThing = (kind: Kind) => THING_KINDS.has(kind);

/** Their order matters to the sound, or to the user. */
export const ORDERED: readonly Kind[] = ["track", "channel", "device", "scene", "take"];

/** A mixer channel is told as a track is. */
export const isTrack = (kind: string) => kind === "track" || kind === "channel";

/** The unit of a note's times. */
export const TICKS_PER_BEAT = 960;

/** In the format's own unit of time. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** What a setting means. A volume is in decibels. */
export type Reading =
  | { readonly property: "volume"; readonly value: number }
  | { readonly property: "mute" | "solo" | "enabled"; readonly value: boolean }
  | {
      readonly property: "name" | "tempo" | "time signature" | "pan" | "key" | "sample" | "text";
      readonly value: string;
    }
  /** The value is a token, or "" for none. */
  | { readonly property: "folder" | "track" | "output"; readonly value: string };

export interface Role {
  readonly kind: Kind;

  /** What the user calls it. A setting is called by its node's name by default, and by its parent's if this is "". */
  readonly name?: string;
  /** The program's own word for its kind, such as "region". */
  readonly noun?: string;
  readonly reading?: Reading;
  /** The token of the track that it belongs to, if it is not below that track. */
  readonly owner?: string;
  /** For a bar, from 1. */
  readonly number?: number;
  readonly extent?: Extent;
  readonly note?: Pick<Note, "start" | "duration" | "pitch" | "velocity" | "channel">;
  /** Whether it holds part of its thing's extent or note, which already describe it. */
  readonly isPlacement?: boolean;

  /** Its identity among its siblings. A setting's is its node's name by default; things without one are matched. */
  readonly key?: string;
  /** An id from a counter. It is evidence only if the base has it too, since both sides hand out the same ones. */
  readonly serial?: string;
  /** Only things of one family can be the same thing. */
  readonly family?: string;
  /** Groups of facts by which it is recognised after an edit. Each group counts alike. */
  readonly traits?: (entity: Content) => readonly (readonly string[])[];
  /** What is compared in place of its members. */
  readonly value?: string;
  /** Whether a change to it is told as one, without what changed in it. */
  readonly isOpaque?: boolean;
  /** Whether it is only there because the format needs one, like an empty slot. Its coming and going is no change. */
  readonly isFiller?: boolean;

  /** Whether it is merged as one value. */
  readonly isAtomic?: boolean;
  /** It is merged as one value unless all versions agree on this. */
  readonly shape?: string;
  /** Siblings in one bundle are merged as one value. */
  readonly bundle?: string;
  /** Clashes under one name, anywhere in the file, are reported and settled as one. */
  readonly sharedClash?: string;
  /** A merge must not make the extents of two things in one lane overlap. Without extents, a lane holds only one. */
  readonly lane?: string;
  /** What it takes up in its lane, where that is not its extent. */
  readonly occupies?: Extent;
  /** For a clip, the beat after which its notes are not heard, where its extent does not say. */
  readonly playsTo?: number;
  /** What its content was written for, such as a key. A change to that clashes with the other side's edits. */
  readonly context?: { readonly name: string; readonly value: string };
  /** Why it may not be the same thing as in the base. It then clashes with the other side's edits. */
  readonly doubt?: string;

  /** The node with its members as the model has them, where the file lays them out in another way. */
  readonly unfold?: (node: Node) => Node;
  /** The way back, for a merged node. `versions` are the nodes that it came from, ours first. */
  readonly fold?: (node: Node, versions: readonly Node[]) => Node;
}

/** What a role may ask about the node that has it. */
export interface Content {
  readonly role: Role;
  readonly start: number;
  readonly print: string;
  readonly content: readonly Content[];
  things(kinds: readonly Kind[]): readonly Content[];
}

/** The shared clash of a tempo that everything placed in seconds moves with. */
export const TEMPO_CLASH = "tempo";

export const VIEW: Role = { kind: "view" };
export const SETTING: Role = { kind: "setting" };
export const GROUP: Role = { kind: "group", name: "" };
export const PLACEMENT: Role = { kind: "setting", isPlacement: true };

export const reads = (reading: Reading): Role => ({ kind: "setting", name: reading.property, reading });

export const readsGain = (gain: number) => reads({ property: "volume", value: 20 * Math.log10(Math.abs(gain)) });

/** `pan` runs from -1 to 1. */
export function readsPan(pan: number): Role {
  const percent = Math.round(Math.abs(pan) * 100);
  return reads({ property: "pan", value: percent === 0 ? "centre" : `${percent}% ${pan < 0 ? "left" : "right"}` });
}

export const readsTempo = (bpm: number) => reads({ property: "tempo", value: String(rounded(bpm)) });

/** The last part of a path, with either kind of slash. */
export const fileName = (path: string) => path.replace(/^.*[/\\]/s, "");
