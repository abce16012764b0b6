import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import type { Entity } from "../model/entity.ts";
import { isThing, isTrack } from "../model/role.ts";
import { tokensIn } from "../syntax/tokens.ts";

/** Where something is, in a musician's words. */
export interface Address {
  readonly track: string | null;
  /** Such as "clip Verse". */
  readonly clip: string | null;
  /** In a score, from its start. For a note in a clip, from the start of that. */
  readonly bar: number | null;
}

const LONGEST_NAME = 60;

/** A user's text on one short line. */
export function brief(text: string): string {
  const line = text.replace(/\s+/g, " ").trim();
  return line.length > LONGEST_NAME ? `${line.slice(0, LONGEST_NAME)}...` : line;
}

export function trackOf(entity: Entity): Entity | undefined {
  if (isTrack(entity.kind)) return entity;
  const owner = entity.role.owner === undefined ? undefined : entity.resolve(entity.role.owner);
  const next = owner ?? entity.parent;
  return next === null ? undefined : trackOf(next);
}

/** Its name, with its number where the name is missing or shared. A channel often has the name of its track. */
export function trackLabel(track: Entity): string {
  const name = brief(track.role.name ?? "");
  const peers = track.parent?.members.filter(({ kind }) => kind === track.kind) ?? [];
  const number = `${track.kind} ${peers.indexOf(track) + (track.kind === "track" ? 1 : 0)}`;
  if (name === "") return number;
  const isShared = peers.some((one) => one !== track && one.role.name === track.role.name);
  return isShared ? `${name} (${number})` : track.kind === "channel" ? `${name} (mixer)` : name;
}

/** Such as "Compressor", "clip Verse" or "marker at bar 9". */
export function thingLabel(thing: Entity): string {
  const { kind, noun = kind, extent, note, number } = thing.role;
  const name = brief(thing.role.name ?? "");
  if (isTrack(kind)) return name === "" ? trackLabel(thing) : `${noun} ${trackLabel(thing)}`;
  if (note !== undefined) return pitchName(note.pitch);
  if (kind === "bar") return `bar ${number}`;
  if (kind === "device" || kind === "sign") return name;
  if (kind === "automation") return `${name} automation`.trim();
  if (kind === "text") return `${noun} "${name}"`;
  if (kind === "send") return `${noun} ${labelOfToken(thing, thing.role.key)}`;
  if (name !== "" && !(extent && hasNamesake(thing))) return `${noun} ${name}`;
  return extent === undefined
    ? `${noun} ${number ?? ""}`.trim()
    : `${noun} ${name && `${name} `}at ${thing.clock.place(extent.start)}`;
}

const namesakes = new WeakMap<Entity, Map<string, Entity[]>>();

/** Whether another thing on its track has its name, as the parts of a split clip do. */
function hasNamesake(thing: Entity): boolean {
  const parent = defined(thing.parent);
  const keyOf = ({ role: { kind, owner, name } }: Entity) => `${kind} ${owner} ${name}`;
  const byName = namesakes.get(parent) ?? groupBy(parent.members, keyOf);
  namesakes.set(parent, byName);
  return (byName.get(keyOf(thing))?.length ?? 0) > 1;
}

/** The track that the first token in a text stands for. */
export function labelOfToken(entity: Entity, text: string | undefined): string {
  const found = entity.resolve(tokensIn(text)[0]);
  const track = found && trackOf(found);
  return track === undefined ? "none" : trackLabel(track);
}

export function addressOf(entity: Entity): Address {
  const [track, clip, note] = [trackOf(entity), entity.within("clip"), entity.within("note")];
  return {
    track: track === undefined ? null : trackLabel(track),
    clip: clip === undefined ? null : thingLabel(clip),
    bar: entity.within("bar")?.role.number ?? (note === undefined ? null : entity.clock.barOfTick(note.start)),
  };
}

/** Such as "Piano, bar 20". It is "" for the project as a whole. */
export function addressWords({ track, clip, bar }: Address): string {
  return [track, clip, bar === null ? null : `bar ${bar}`].filter((part) => part !== null).join(", ");
}

/** A point is told as a change to its automation, so it is passed over. */
export function thingAbove({ parent }: Entity): Entity | undefined {
  if (parent === null) return undefined;
  return isThing(parent.kind) && parent.kind !== "point" ? parent : thingAbove(parent);
}

/** Tracks, clips and bars are named by the address. */
export const subjectOf = (thing: Entity) =>
  isTrack(thing.kind) || thing.kind === "clip" || thing.kind === "bar" ? "" : thingLabel(thing);

/** Two texts in brief, starting near where they differ if that would be cut off. */
export function fromDifference(a: string, b: string): string[] {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const from = same < LONGEST_NAME / 2 ? 0 : a.lastIndexOf(" ", same - 10) + 1;
  return [a, b].map((text) => (from === 0 ? brief(text) : `...${brief(text.slice(from))}`));
}
