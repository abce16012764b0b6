import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { sameItem } from "../compare/items.ts";
import { differs, fieldsChanged, isPlainRelease, type NoteField } from "../compare/match-notes.ts";
import { runsOf } from "../compare/pairing.ts";
import type { Note } from "../model/notes.ts";
import { counted, noteChangeWords, noteName } from "../words.ts";
import { changedBy, type Lineage, type Trio } from "./lineage.ts";
import { settleRewrites } from "./merge-rewrites.ts";
import { overlap, type PlayerOf, playersOf } from "./players.ts";
import { type Dispute, type Settler, SIDES, threeWay, type Version } from "./settler.ts";

/** Past this many clashes in a track, those in neighbouring bars are reported and settled as one. */
const MAX_SINGLE_CLASHES = 12;

interface NoteClash {
  /** The first is the one that the clash is named after. */
  readonly trios: readonly [Trio<Note>, ...Trio<Note>[]];
  readonly description: string;
}

export function mergeNotes(lineage: Lineage, settler: Settler): void {
  const clashes: NoteClash[] = [];
  const open = lineage.notes.filter(({ merged }) => merged === undefined);
  for (const trio of open) {
    trio.merged = combined(trio);
    if (trio.merged !== undefined) continue;
    const words = (side: Side) => {
      const [old, now] = [trio.base ?? trio.ours, trio[side]];
      if (old === null || now === null) return "removed";
      return noteChangeWords(old, now, lineage.rulerOf(side)) || `added with release velocity ${now.release}`;
    };
    trio.disputed = true;
    clashes.push({ trios: [trio], description: settler.contrast(words) });
  }
  for (const { trios, dispute } of disputesOf(lineage, "note", clashes)) {
    const verdict = settler.pickOrUnite(dispute);
    for (const trio of trios) {
      if (verdict === "union") lineage.split(trio, lineage.notes);
      else trio.merged = combined(trio, verdict);
    }
  }
  settleRewrites(
    lineage,
    settler,
    open.filter(({ disputed }) => !disputed),
  );
  settleOverlaps(lineage, settler);
}

/** Both sides' changes to a note, field by field. Undefined where they clash and there is no `winner`. */
function combined(trio: Trio<Note>, winner?: Version): Note | null | undefined {
  const { base, ours, theirs } = trio;
  if (base === null || ours === null || theirs === null) {
    if (ours && theirs && sameItem(ours, theirs))
      return { ...ours, release: fullerRelease(ours.release, theirs.release) };
    if (!changedBy(trio, "ours") || sameItem(ours, theirs)) return theirs;
    return changedBy(trio, "theirs") ? winner && trio[winner] : ours;
  }
  const release = mergedRelease(base.release, ours.release, theirs.release);
  if (sameItem(ours, theirs) || sameItem(base, theirs)) return { ...ours, release };
  if (sameItem(base, ours)) return { ...theirs, release };
  // A note with both a new time and a new pitch may really be a new note, which the other side's edit was not meant
  // for.
  const replaced = (note: Note) => differs(base, note, "start") && differs(base, note, "pitch");
  const elsewhere = differs(ours, theirs, "start") || differs(ours, theirs, "pitch");
  if (elsewhere && (replaced(ours) || replaced(theirs))) return winner && trio[winner];

  const disputed = fieldsChanged(ours, theirs).filter(
    (field) => differs(base, ours, field) && differs(base, theirs, field),
  );
  if (disputed.length > 0 && winner === undefined) return undefined;
  const source = (field: NoteField) =>
    winner && disputed.includes(field) ? { base, ours, theirs }[winner] : differs(base, ours, field) ? ours : theirs;
  return {
    ...ours,
    start: source("start").start,
    pitch: source("pitch").pitch,
    duration: source("duration").duration,
    velocity: source("velocity").velocity,
    channel: source("channel").channel,
    off: source("off").off,
    release: disputed.includes("release") ? source("release").release : release,
  };
}

/** Of two release velocities, the one that says more: one that is not a default, or else the higher. */
function fullerRelease(a: number | null, b: number | null): number | null {
  if (isPlainRelease(a) !== isPlainRelease(b)) return isPlainRelease(a) ? b : a;
  return (a ?? -1) > (b ?? -1) ? a : b;
}

/** A side that re-encoded a note-off as a note-on did not mean to drop its release velocity. */
function mergedRelease(base: number | null, ours: number | null, theirs: number | null): number | null {
  if (isPlainRelease(base)) return threeWay({ base, ours, theirs }, fullerRelease);
  return ours === theirs ? ours : threeWay({ base, ours: ours ?? base, theirs: theirs ?? base }, fullerRelease);
}

function disputesOf(lineage: Lineage, kind: string, clashes: readonly NoteClash[]) {
  const leadOf = ({ trios: [lead] }: NoteClash) => lead;
  const barOf = (clash: NoteClash) => {
    const { origin, item } = leadOf(clash);
    return lineage.rulerOf(origin).barOf(item.track, item.start);
  };
  const inOrder = clashes.toSorted((a, b) => leadOf(a).item.start - leadOf(b).item.start);
  return [...groupBy(inOrder, (clash) => lineage.labelOf(leadOf(clash))).values()]
    .flatMap((all) => runsOf(all, (a, b) => all.length > MAX_SINGLE_CLASHES && barOf(b) - barOf(a) <= 1))
    .map((run): { trios: Trio<Note>[]; dispute: Dispute } => {
      const [first] = run;
      const { origin, item } = leadOf(first);
      const note = `${lineage.whenOf(leadOf(first))}, ${noteName(item)}`;
      const span = lineage.rulerOf(origin).span(item.track, item.start, leadOf(run.at(-1) ?? first).item.start);
      return {
        trios: run.flatMap(({ trios }) => trios),
        dispute: {
          key: `${kind} ${first.trios.map(({ serial }) => serial)}`,
          dimension: "notes",
          address: `${lineage.labelOf(leadOf(first))}, ${run.length === 1 ? note : span}`,
          description:
            run.length === 1
              ? first.description
              : `${counted(run.length, "note")} clash, the first at ${note} (${first.description})`,
        },
      };
    });
}

/** Restoring notes to one side's version can make them overlap others, so this repeats until no new overlap appears. */
function settleOverlaps(lineage: Lineage, settler: Settler): void {
  const [seen, playerOf] = [new Set<string>(), playersOf(lineage)];
  const find = () => newOverlaps(lineage, playerOf, seen);
  for (let clashes = find(); clashes.length > 0; clashes = find()) {
    for (const { trios, dispute } of disputesOf(lineage, "overlap", clashes)) {
      const verdict = settler.pickOrUnite(dispute);
      if (verdict !== "union") for (const trio of trios) trio.merged = trio[verdict];
    }
  }
}

function newOverlaps(lineage: Lineage, playerOf: PlayerOf, seen: Set<string>): NoteClash[] {
  const clashes: NoteClash[] = [];
  const sounding = lineage.notes.flatMap((trio) => (trio.merged ? { trio, note: trio.merged } : []));
  for (const lane of groupBy(
    sounding,
    ({ trio, note }) => (playerOf(trio.slot, note.channel) * 16 + note.channel) * 128 + note.pitch,
  ).values()) {
    // Two notes that are both as one side has them overlap on that side too.
    if (SIDES.some((side) => lane.every(({ trio, note }) => sameItem(note, trio[side])))) continue;
    lane.sort((a, b) => a.note.start - b.note.start);
    for (const [at, first] of lane.entries()) {
      for (let next = at + 1, second = lane[next]; second && overlap(first.note, second.note); second = lane[++next]) {
        const [a, b] = [first.trio, second.trio];
        const key = `${Math.min(a.serial, b.serial)} ${Math.max(a.serial, b.serial)}`;
        if (SIDES.some((side) => overlap(a[side], b[side])) || seen.has(key)) continue;
        seen.add(key);
        const when = lineage.whenOf(b, second.note.start);
        const shared = a.slot === b.slot ? "" : `, on the channel that it shares with ${lineage.labelOf(a)}`;
        const description = `together, the two sides' edits would make ${noteName(second.note)} overlap itself at ${when}${shared}`;
        clashes.push({ trios: [b, a], description });
      }
    }
  }
  return clashes;
}
