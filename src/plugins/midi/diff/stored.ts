import { pitchName } from "../../../common/pitch-name.ts";
import { hashOf } from "../../../core/model/ids.ts";
import type { StoredOp } from "../../../core/plugin-api/contract.ts";
import { fieldsChanged } from "../compare/match-notes.ts";
import type { Score } from "../compare/score.ts";
import type { Note } from "../model/notes.ts";
import type { Changes } from "./changes.ts";

/** Such as "F3 vel=96 @beat=15.25 dur=0.25", which Python Muse parses. */
export function storedSummary({ pitch, velocity, start, duration }: Note, { beat, scale }: Score): string {
  const beats = (ticks: number) => (ticks / beat).toFixed(2);
  return `${pitchName(pitch)} vel=${velocity} @beat=${beats(start)} dur=${beats(Math.max(duration, scale))}`;
}

/** The note changes as Python Muse stores them: places in one list of all notes, and an edit as insert plus delete. */
export function storedOps({ match, notes }: Changes): StoredOp[] {
  const visible = notes.filter(
    ({ before, after }) =>
      !before || !after || fieldsChanged(before, after).some((field) => field !== "release" && field !== "off"),
  );
  const opsFor = (op: "insert" | "delete", score: Score, wanted: ReadonlySet<Note | null>) =>
    (visible.length === 0 ? [] : score.tracks.flatMap((part) => part.notes))
      .sort((a, b) => a.start - b.start || a.pitch - b.pitch || a.channel - b.channel)
      .flatMap((note, position) => {
        if (!wanted.has(note)) return [];
        const { pitch, velocity, start, duration, channel } = note;
        const fields = [pitch, velocity, start / score.scale, Math.max(1, duration / score.scale), channel];
        const content = { content_id: hashOf(fields.join(":")), content_summary: storedSummary(note, score) };
        return { op, address: `note:${position}`, position, ...content };
      });
  return [
    ...opsFor("insert", match.after, new Set(visible.map(({ after }) => after))),
    ...opsFor("delete", match.before, new Set(visible.map(({ before }) => before))),
  ].sort((a, b) => a.position - b.position);
}
