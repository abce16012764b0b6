import type { Match } from "../compare/match.ts";
import { sameNote } from "../compare/match-notes.ts";
import type { Score } from "../compare/score.ts";
import { governingEvents, META, type MidiFile, ticksPerBeat } from "../model/file.ts";
import { Meter } from "../model/meter.ts";
import type { Note } from "../model/notes.ts";
import { TempoMap } from "../model/playback.ts";

type Tone = ReturnType<typeof toneOf>;

interface Lane {
  readonly name: string;
  readonly program: number;
  readonly notes: (Tone & { change: "kept" | "added" | "removed" | "changed"; was?: Tone })[];
}

/** Both versions of a file on one timeline of quarter notes, with a lane for each track that has notes. */
export function rollOf(match: Match) {
  const { before, after, notes } = match;
  const [lanes, goneLanes] = [lanesOf(after), lanesOf(before)];
  for (const [old, now] of notes.pairs) {
    const change = sameNote(old, now)
      ? { change: "kept" as const }
      : { change: "changed" as const, was: toneOf(old, before) };
    lanes[now.track]?.notes.push({ ...toneOf(now, after), ...change });
  }
  for (const note of notes.added) lanes[note.track]?.notes.push({ ...toneOf(note, after), change: "added" });
  for (const note of notes.removed) {
    const home = match.homeOf(note.track, note.channel);
    const lane = home === undefined ? goneLanes[note.track] : lanes[home];
    lane?.notes.push({ ...toneOf(note, before), change: "removed" });
  }
  const tracks = [...lanes, ...goneLanes].filter((lane) => lane.notes.length > 0);
  for (const lane of tracks) lane.notes.sort((a, b) => a.beat - b.beat || a.pitch - b.pitch);
  return {
    beats: Math.max(lastBeat(before), lastBeat(after)),
    meters: metersIn((after.parts.length > 0 ? after : before).file),
    tempos: { before: temposIn(before.file), after: temposIn(after.file) },
    tracks,
  };
}

function toneOf({ start, duration, pitch, velocity, channel }: Note, { beat }: Score) {
  return { beat: start / beat, beats: duration / beat, pitch, velocity, channel };
}

function lanesOf(score: Score): Lane[] {
  return score.parts.map(({ index, events }) => {
    const change = events.find(({ type }) => type === "program");
    return { name: score.label(index), program: change?.type === "program" ? change.data1 : 0, notes: [] };
  });
}

function lastBeat({ parts, beat }: Score): number {
  return (
    parts.flatMap(({ notes }) => notes).reduce((last, note) => Math.max(last, note.start + note.duration), 0) / beat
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
