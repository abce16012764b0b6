import { defined } from "../../../common/defined.ts";
import type { Dimension, Side } from "../../../core/plugin-api/contract.ts";
import type { Settler, Version } from "../../midi/merge/settler.ts";
import type { Trio } from "../compare/trio.ts";
import { leadOf } from "../compare/trio.ts";
import { addressOf, addressWords, brief, subjectOf, thingAbove } from "../diff/address.ts";
import { changesOf } from "../diff/changes.ts";
import { wordsOfChanges } from "../diff/lines.ts";
import { placementWords, settingLabel } from "../diff/words.ts";
import type { Entity } from "../model/entity.ts";
import type { Kind } from "../model/role.ts";
import { isThing, TEMPO_CLASH } from "../model/role.ts";

export const DIMENSIONS_OF_PROJECTS: readonly Dimension[] = [
  { name: "notes", description: "Notes, and the bars of a score" },
  { name: "clips", description: "Where clips and takes are, and how they play" },
  { name: "automation", description: "Envelopes and controller events" },
  { name: "devices", description: "Instruments, effects and their state" },
  { name: "markers", description: "Markers, regions and scenes" },
  { name: "tracks", description: "Tracks, with their names, levels and routing" },
  { name: "project", description: "Tempo, other settings, and the file as a whole" },
];

const DIMENSION_OF: Partial<Record<Kind, string>> = {
  note: "notes",
  bar: "notes",
  clip: "clips",
  take: "clips",
  point: "automation",
  automation: "automation",
  device: "devices",
  marker: "markers",
  scene: "markers",
  track: "tracks",
  channel: "tracks",
  send: "tracks",
};

function dimensionOfEntity({ kind, parent }: Entity): string {
  return DIMENSION_OF[kind] ?? (parent === null ? "project" : dimensionOfEntity(parent));
}

/** Puts clashes into words, and asks the settler about each once. */
export class Disputes {
  readonly #verdicts = new Map<string, Version>();

  /** With `hasTwoTempos`, the sides disagree on every time for one reason, so those clashes are the tempo's. */
  constructor(
    readonly settler: Settler,
    private readonly hasTwoTempos: boolean,
  ) {}

  get count(): number {
    return this.#verdicts.size;
  }

  /** The version that some trios take. `reason` is given where the two edits alone do not explain the clash. */
  settle(trios: readonly Trio[], reason?: string, words = (side: Side) => sideWords(trios, side)): Version {
    const first = defined(trios[0]);
    const lead = first.base ?? leadOf(first);
    const isAboutTime = lead.role.isPlacement || lead.kind === "marker" || (lead.role.extent && reason !== undefined);
    const isOfTempo = this.hasTwoTempos && isAboutTime;
    const key = (isOfTempo ? TEMPO_CLASH : sharedClashOf(lead)) ?? `${first.path} ${trios.length}`;
    const verdict =
      this.#verdicts.get(key) ??
      this.settler.pick({
        key,
        dimension: dimensionOfEntity(lead),
        address: placeWords(lead),
        description: this.settler.contrast(words) + (reason === undefined ? "" : `; ${reason}`),
      });
    this.#verdicts.set(key, verdict);
    return verdict;
  }
}

function sharedClashOf({ role, parent }: Entity): string | undefined {
  return role.sharedClash ?? (parent === null ? undefined : sharedClashOf(parent));
}

/** Such as "Bass, clip Verse, bar 2, E2" or "Vocal, volume". */
function placeWords(entity: Entity): string {
  if (entity.role.reading?.property === "tempo" && entity.within("bar") === undefined) return "tempo";
  const thing = isThing(entity.kind) && entity.kind !== "point" ? entity : thingAbove(entity);
  const isPlain = isThing(entity.kind) || entity.kind === "group" || entity.role.isPlacement || entity.within("point");
  const parts = [
    addressWords(addressOf(entity)),
    thing && subjectOf(thing),
    isPlain ? "" : entity.kind === "state" ? "plugin state" : settingLabel(entity),
  ];
  return parts.filter(Boolean).join(", ") || "the project";
}

function sideWords(trios: readonly Trio[], side: Side): string {
  const [only, other] = trios;
  if (only?.base && only[side] === null && other === undefined) return "removed";
  const placed = trios.find((trio) => leadOf(trio).role.isPlacement);
  const [was, is] = [placed?.base, placed?.[side]].map((one) => one && thingAbove(one));
  const placement = was && is ? placementWords(was, is) : [];
  if (placement.length > 0) return placement.join(", ");
  const changes = trios.flatMap((trio) => changesOf(trio.base, trio[side]));
  const told = changes.map((change) => {
    const isOfClip = change.kind === "clip" && change.subject === "";
    const subject = isOfClip ? change.clip : change.kind === "bar" ? `bar ${change.bar}` : change.subject;
    // The address already names the clip of a single trio.
    return isOfClip && leadOf(defined(only)).within("clip") && other === undefined
      ? change
      : { ...change, subject: subject ?? "" };
  });
  // "Renamed from" would hide the two names that the user must choose between.
  const renamed = other === undefined ? only?.[side]?.role.reading : undefined;
  if (renamed?.property === "name" && changes.length > 0) return `named ${brief(renamed.value)}`;
  return wordsOfChanges(told) || "unchanged";
}
