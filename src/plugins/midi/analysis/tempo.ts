import { groupBy } from "../../../common/group-by.ts";
import { governingEvents, isSmpte, META } from "../model/file.ts";
import { rounded } from "../model/meter.ts";
import { bpmOf } from "../model/names.ts";
import { TempoMap } from "../model/playback.ts";
import { endOfNote, type Piece } from "./piece.ts";
import { best, extent, sum } from "./statistics.ts";

/**
 * Rounds to two decimals, which gives back the tempo that was typed. MIDI's microseconds per beat cannot hold most
 * tempos exactly.
 */
const asTyped = (bpm: number) => Math.round(bpm * 100) / 100;

/** The tempos in force from the first selected note to the last, or all of them where there are no notes. */
export function tempoOf(piece: Piece) {
  const { file, notes } = piece;
  const { tempos } = new TempoMap(file);
  const from = piece.meter.bar(piece.barOf(notes[0]?.start ?? 0)).start;
  const to = Math.max(from + 1, notes.length > 0 ? extent(notes, endOfNote)[1] : (tempos.at(-1)?.tick ?? 0) + 1);
  const stretches = tempos
    .filter(({ bpm }, at) => bpm !== tempos[at - 1]?.bpm)
    .map(({ tick, bpm }, at, all) => {
      const beats = (Math.min(to, all[at + 1]?.tick ?? to) - Math.max(from, tick)) / piece.beat;
      return { tick, bpm: asTyped(bpm), beats, seconds: (beats * 60) / bpm };
    })
    .filter(({ beats }) => beats > 0);
  const timeOf = (some: typeof stretches) => sum(some, ({ seconds }) => seconds);
  const byTempo = groupBy(stretches, ({ bpm }) => bpm);
  const stated = !isSmpte(file) && governingEvents(file, META.tempo).some((event) => bpmOf(event) !== null);
  return {
    estimated_bpm: best(byTempo, ([, group]) => timeOf(group))?.[0] ?? 120,
    mean_bpm: asTyped((60 * sum(stretches, ({ beats }) => beats)) / timeOf(stretches)),
    ticks_per_beat: piece.beat,
    confidence: stated ? "high" : "none",
    method: stated ? "tempo_map" : isSmpte(file) ? "smpte" : "default",
    duration_seconds: rounded(timeOf(stretches)),
    tempos: stretches.map(({ tick, bpm }) => {
      const { bar, beat } = piece.meter.locate(tick);
      return { bar, beat: rounded(beat), bpm };
    }),
  };
}
