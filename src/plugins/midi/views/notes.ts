import { defined } from "../../../common/defined.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import type { OperationContext } from "../../../core/context/operation-context.ts";
import { type Selection, selector } from "../analysis/selection.ts";
import { loadSubject, type Subject } from "../analysis/source.ts";
import { originOf } from "../load.ts";
import type { MidiFile } from "../model/file.ts";
import { metersOf, perTimeline, rounded } from "../model/meter.ts";
import { trackLabels } from "../model/names.ts";
import { type Note, notesOf } from "../model/notes.ts";

/** Returns a function that formats one file's notes for a result. */
export function noteReporter(file: MidiFile) {
  const [meterOf, labels] = [metersOf(file), trackLabels(file)];
  return ({ track, channel, pitch, velocity, start, duration }: Note) => {
    const meter = meterOf(track);
    const { bar, beat } = meter.locate(start);
    return {
      pitch,
      pitch_name: pitchName(pitch),
      velocity,
      start_tick: start,
      duration_ticks: duration,
      beat: rounded(start / meter.ticksPerBeat),
      beat_duration: rounded(duration / meter.ticksPerBeat),
      bar: meter.hasBars ? bar : null,
      beat_in_bar: meter.hasBars ? rounded(beat) : null,
      channel,
      track_index: track,
      track_name: defined(labels[track]),
    };
  };
}

/** The selected notes that start in a bar, where one is given. */
export function selectNotes(file: MidiFile, { bar, ...selection }: Selection & { readonly bar?: number }) {
  const [meterOf, selects] = [metersOf(file), selector(file, selection)];
  return notesOf(file).filter(
    (note) => selects(note) && (bar === undefined || meterOf(note.track).locate(note.start).bar === bar),
  );
}

export async function listNotes(ctx: OperationContext, options: Subject & { readonly bar?: number }) {
  const loaded = await loadSubject(ctx, options);
  const { file } = loaded;
  const { instrumentsOf, TempoMap } = await import("../model/playback.ts");
  const [report, instrumentOf] = [noteReporter(file), instrumentsOf(file)];
  const temposOf = perTimeline(file, (track) => new TempoMap(file, track));
  const notes = selectNotes(file, options).map((note) => {
    const secondsAt = (tick: number) => temposOf(note.track).secondsAt(tick);
    return {
      ...report(note),
      instrument: instrumentOf(note),
      seconds: rounded(secondsAt(note.start)),
      duration_seconds: rounded(secondsAt(note.start + note.duration) - secondsAt(note.start)),
    };
  });
  return { ...originOf(loaded), notes };
}
