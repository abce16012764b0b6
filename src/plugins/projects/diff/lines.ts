import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { runsOf } from "../../midi/compare/pairing.ts";
import { counted, listed } from "../../midi/words.ts";
import { isTrack } from "../model/role.ts";
import { addressWords } from "./address.ts";
import type { Change } from "./changes.ts";

/** Past this many changes of one kind to the bars of a track or clip, they are counted and not listed. */
const MAX_SINGLE = 8;

const SIGNS = { added: "+", removed: "-", changed: "~" } as const;

/** These are not counted, since one edit makes any number of them. */
const UNCOUNTED = new Set([
  "tempo",
  "time signature",
  "plugin state",
  "automation",
  "layout",
  "metadata",
  "mixer",
  "project notes",
  "format",
  "routing",
]);
const SUMMARY_ORDER = ["track", "bar", "scene", "clip", "note"];

/** Such as "1 track added, 12 notes changed, tempo changed". */
export function summaryOfChanges(changes: readonly Change[]): string {
  const rank = ({ kind }: Change) => (kind === "other" ? Infinity : SUMMARY_ORDER.indexOf(kind) + 1 || 100);
  const sorted = changes.toSorted((a, b) => rank(a) - rank(b));
  const groups = groupBy(sorted, ({ kind, op }) => (UNCOUNTED.has(kind) ? kind : `${kind} ${op}`));
  const parts = [...groups.values()].map((group) => {
    const { kind, op } = defined(group[0]);
    if (UNCOUNTED.has(kind)) return `${kind} changed`;
    if (kind === "other") return counted(group.length, "other change");
    const isOnePerThing = op !== "changed" || kind === "note";
    const things = new Set(group.map((change) => `${addressWords(change)} ${change.subject}`));
    return `${counted(isOnePerThing ? group.length : things.size, kind)} ${op}`;
  });
  return parts.join(", ") || "no musical change";
}

/** One line for each change. */
export function detailOf(changes: readonly Change[]): string[] {
  return changes.map((change) => lineOf([change]));
}

/** One line for each track, clip and bar, with many changes of one kind summed up. */
export function linesOfChanges(changes: readonly Change[]): string[] {
  const byTrack = groupBy(changes, ({ track }) => track);
  const project = byTrack.get(null) ?? [];
  byTrack.delete(null);
  return [project, ...byTrack.values()].flatMap((ofTrack) => {
    const byClip = groupBy(
      ofTrack.filter(({ implied }) => !implied),
      ({ clip }) => clip,
    );
    const groups = [...byClip].sort(([a], [b]) => Number(a !== null) - Number(b !== null));
    return groups.flatMap(([, group]) => {
      const whole = group.filter(({ bar }) => bar === null);
      const edits = whole.filter((change) => !isArrival(change));
      return [
        ...whole.filter(isArrival).map((change) => lineOf([change]) + contentsOf(change, ofTrack)),
        ...(ofTrack === project ? projectLines(edits) : edits.length > 0 ? [lineOf(edits)] : []),
        ...barLines(group.filter(({ bar }) => bar !== null)),
      ];
    });
  });
}

function projectLines(changes: readonly Change[]): string[] {
  return [...groupBy(changes, ({ kind }) => kind)].flatMap(([kind, group]) => {
    if (kind === "other" || kind === "layout") return lineOf(group);
    return group.length > MAX_SINGLE ? `${signOf(group)} ${summaryOfChanges(group)}` : detailOf(group);
  });
}

/** A track or a clip that came or went has a line of its own. */
const isArrival = ({ op, kind }: Change) => op !== "changed" && (isTrack(kind) || kind === "clip");

/** Such as " (4 clips, 120 notes)". */
function contentsOf({ op, kind, clip }: Change, ofTrack: readonly Change[]): string {
  const within = ofTrack.filter((one) => one.implied && one.op === op && (isTrack(kind) || one.clip === clip));
  const counts = [...groupBy(within, (one) => one.kind)].map(([noun, group]) => counted(group.length, noun));
  return counts.length === 0 ? "" : ` (${counts.join(", ")})`;
}

function barLines(changes: readonly Change[]): string[] {
  const kinds = [...groupBy(changes, ({ kind }) => kind).values()];
  const isMany = (group: readonly Change[]) => group.length > (group[0]?.kind === "bar" ? 1 : MAX_SINGLE);
  const singles = kinds.filter((group) => !isMany(group)).flat();
  singles.sort((a, b) => defined(a.bar) - defined(b.bar));
  return [...[...groupBy(singles, ({ bar }) => bar).values()].map(lineOf), ...kinds.filter(isMany).map(summedLine)];
}

/** Such as "~ Piano, bars 3-18: 40 notes added, 2 notes changed". */
function summedLine(changes: readonly Change[]): string {
  const first = defined(changes[0]);
  const bars = [...new Set(changes.map(({ bar }) => defined(bar)))].sort((a, b) => a - b);
  const runs = runsOf(bars, (a, b) => b === a + 1).map((run) =>
    run.length > 1 ? `${run[0]}-${run.at(-1)}` : `${run[0]}`,
  );
  const span = runs.length > 3 ? `${bars[0]} to ${bars.at(-1)}` : runs.join(", ");
  const where = [addressWords({ ...first, bar: null }), `${bars.length > 1 ? "bars" : "bar"} ${span}`];
  const isNamed = first.kind === "other" || first.kind === "layout";
  const words = summaryOfChanges(changes) + (isNamed ? ` (${listed(changes.map((change) => change.words))})` : "");
  return `${signOf(changes)} ${where.filter(Boolean).join(", ")}: ${words}`;
}

function signOf(changes: readonly Change[]): string {
  const [op = "changed", other] = new Set(changes.map((change) => change.op));
  return SIGNS[other === undefined ? op : "changed"];
}

/** The changes are all at one address. */
function lineOf(changes: readonly Change[]): string {
  const first = defined(changes[0]);
  const words = wordsOfChanges(changes);
  const sign = signOf(changes);
  if (isTrack(first.kind) && first.op !== "changed") return `${sign} ${first.track}: ${first.kind} ${words}`;
  if (first.kind === "bar" && changes.length === 1 && first.op !== "changed")
    return `${sign} bar ${first.bar} ${words}`;
  if (first.clip !== null && first.bar === null) {
    const joint = /^(added|removed|moved|muted|unmuted|named|renamed) ?/.test(words) ? " " : ": ";
    return `${sign} ${first.track === null ? "" : `${first.track}: `}${first.clip}${joint}${words}`;
  }
  return `${sign} ${addressWords(first) && `${addressWords(first)}: `}${words}`;
}

/** Such as "-3.0 dB, Compressor added, 2 other changes (PERF, VU)". */
export function wordsOfChanges(changes: readonly Change[]): string {
  const named = (kind: string) => changes.filter((change) => change.kind === kind);
  const [others, layout] = [named("other"), named("layout")];
  const known = changes.filter(
    ({ kind, implied }) => kind !== "other" && kind !== "layout" && (!implied || changes.length === 1),
  );
  const names = (group: readonly Change[]) => listed(group.map(({ subject, words }) => `${subject} ${words}`.trim()));
  return [
    names(known),
    layout.length > 0 ? `layout (${names(layout)})` : "",
    others.length > 0
      ? `${others.length > 1 ? `${others.length} other changes` : "another change"} (${names(others)})`
      : "",
  ]
    .filter(Boolean)
    .join(", ");
}
