import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { anchorOf, tickOf } from "../compare/items.ts";
import type { Match } from "../compare/match.ts";
import type { Part } from "../compare/parts.ts";
import type { Score } from "../compare/score.ts";
import type { Changes } from "../diff/changes.ts";
import { storyOf } from "../diff/story.ts";
import { lengthOf } from "../form/form.ts";
import { formChanges } from "../form/outline.ts";
import { governingEvents, META, type MidiFile, ticksPerBeat } from "../model/file.ts";
import { Meter } from "../model/meter.ts";
import type { Note } from "../model/notes.ts";
import { TempoMap } from "../model/playback.ts";
import { eventName } from "../words.ts";

type Tone = ReturnType<typeof toneOf>;

interface Lane {
  readonly name: string;
  readonly program: number;
  readonly notes: (Tone & {
    change: "kept" | "added" | "removed" | "changed";
    was?: Tone;
    slid?: number;
    cut?: true;
  })[];
}

/**
 * Both versions of a file in quarter notes, with a lane for each part. A note that merely slid along with its bar counts
 * as kept. With `marksSettings`, changes to controllers and the like are marked too.
 */
export function rollOf(changes: Changes, marksSettings: boolean) {
  const { match } = changes;
  const { before, after, notes, form } = match;
  const lanes = new Map([...lanesOf(after), ...lanesOf(before)]);
  const laneOf = (part: Part | undefined) => defined(lanes.get(defined(part)));
  const slideOf = (old: Note) => {
    const by = form.shiftAt(anchorOf(old, before.beat));
    return by === null ? { cut: true as const } : by === 0 ? {} : { slid: by / before.beat };
  };
  for (const [old, now] of notes.pairs) {
    const change = match.isUntouched(old, now) ? "kept" : "changed";
    const isSame = change === "kept" && old.start === now.start && old.duration === now.duration;
    laneOf(after.partOf(now)).notes.push({
      ...toneOf(now, after),
      change,
      ...(!isSame && { was: toneOf(old, before), ...slideOf(old) }),
    });
  }
  for (const note of notes.added) laneOf(after.partOf(note)).notes.push({ ...toneOf(note, after), change: "added" });
  for (const note of notes.removed) {
    const part = defined(before.partOf(note));
    laneOf(match.parts.get(part) ?? part).notes.push({ ...toneOf(note, before), change: "removed", ...slideOf(note) });
  }
  const tracks = [...lanes.values()].filter((lane) => lane.notes.length > 0);
  for (const lane of tracks) lane.notes.sort((a, b) => a.beat - b.beat || a.pitch - b.pitch);
  return {
    beats: Math.max(lastBeat(before), lastBeat(after)),
    meters: metersIn((after.tracks.length > 0 ? after : before).file),
    tempos: { before: temposIn(before.file), after: temposIn(after.file) },
    marks: [...formMarks(match), ...(marksSettings ? settingMarks(changes) : [])],
    tracks,
  };
}

function formMarks(match: Match) {
  const { beat } = match.after;
  return formChanges(match).flatMap(({ words, edits }) =>
    edits.map(({ kind, result }, at) => ({
      kind,
      description: at === 0 ? words : "",
      beat: result.from / beat,
      beats: lengthOf(result) / beat,
    })),
  );
}

/** One mark for each setting of each part, from its first changed event to its last. */
function settingMarks(changes: Changes) {
  const { beat } = changes.match.after;
  const { events, setup } = storyOf(changes);
  const settings = groupBy([...events, ...setup], ({ label, item }) => `${label}: ${eventName(item.event)}`);
  return [...settings].map(([description, own]) => {
    const ticks = own.map(({ item }) => tickOf(item)).sort((a, b) => a - b);
    const [from, to] = [defined(ticks[0]), defined(ticks.at(-1))];
    return { kind: "settings" as const, description, beat: from / beat, beats: (to - from) / beat };
  });
}

function toneOf({ start, duration, pitch, velocity, channel }: Note, { beat }: Score) {
  return { beat: start / beat, beats: duration / beat, pitch, velocity, channel };
}

function lanesOf(score: Score): [Part, Lane][] {
  return score.parts.map((part) => [part, { name: score.partLabel(part), program: part.program ?? 0, notes: [] }]);
}

function lastBeat({ tracks, beat }: Score): number {
  return (
    tracks.flatMap(({ notes }) => notes).reduce((last, note) => Math.max(last, note.start + note.duration), 0) / beat
  );
}

function metersIn(file: MidiFile) {
  const meter = new Meter(file);
  const ticks = [0, ...governingEvents(file, META.timeSignature).map(({ tick }) => tick)];
  return [...new Set(ticks.map((tick) => meter.locate(tick).bar))].map((first) => {
    const { bar, start, numerator, denominator } = meter.bar(first);
    return { beat: start / meter.ticksPerBeat, bar, numerator, denominator };
  });
}

function temposIn(file: MidiFile) {
  const map = new TempoMap(file);
  return map.tempos.map(({ tick, bpm }) => ({ beat: tick / ticksPerBeat(file), bpm, seconds: map.secondsAt(tick) }));
}
