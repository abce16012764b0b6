import { PITCH_CLASSES, pitchName } from "../../common/pitch-name.ts";
import type { Roll, RollNote, RollTrack, Tone } from "../../rpc/methods/ui.ts";

/** The keyboard at the left, the bar numbers on top, and the strip that names a track. In pixels. */
export const KEYS = 44;
export const RULER = 24;
export const HEADING = 22;

export type Version = "before" | "after";

export interface Lane {
  readonly track: RollTrack;
  /** The top of the lane's heading, measured from below the ruler. */
  readonly top: number;
  readonly bottom: number;
  readonly highest: number;
  readonly lowest: number;
  /** The height of one semitone. */
  readonly row: number;
  readonly counts: Readonly<Record<RollNote["change"], number>>;
}

/**
 * Stacks the tracks to fill `height`, within the row heights at which notes are readable. A changed track gets twice
 * the room.
 */
export function stackLanes(tracks: readonly RollTrack[], height: number): Lane[] {
  const measured = tracks.map((track) => {
    const counts = { kept: 0, added: 0, removed: 0, changed: 0 };
    let [lowest, highest] = [127, 0];
    for (const { change, pitch, was } of track.notes) {
      counts[change]++;
      lowest = Math.min(lowest, pitch, was?.pitch ?? pitch);
      highest = Math.max(highest, pitch, was?.pitch ?? pitch);
    }
    const weight = counts.kept < track.notes.length ? 2 : 1;
    return { track, counts, weight, lowest: Math.max(0, lowest - 1), highest: Math.min(127, highest + 1) };
  });
  const rows = measured.reduce((sum, { lowest, highest, weight }) => sum + (highest - lowest + 1) * weight, 0);
  const share = (height - RULER - HEADING * tracks.length - 1) / rows;
  let bottom = RULER;
  return measured.map(({ weight, ...lane }) => {
    const top = bottom;
    const row = Math.max(2 + 1.5 * weight, Math.min(16, share * weight));
    bottom += HEADING + (lane.highest - lane.lowest + 1) * row;
    return { ...lane, top, bottom, row };
  });
}

export const rowTop = (lane: Lane, pitch: number) => lane.top + HEADING + (lane.highest - pitch) * lane.row;

/** The note as one version has it. Null where that version lacks it. */
export function toneIn(note: RollNote, version: Version): Tone | null {
  if (version === "after") return note.change === "removed" ? null : note;
  return note.change === "added" ? null : (note.was ?? note);
}

/**
 * The note where it is drawn. Beside the new version, the old one is drawn on the new timeline, which has no place for
 * bars that were cut.
 */
export function toneShown(note: RollNote, version: Version, shown: Version | "both"): Tone | null {
  const tone = toneIn(note, version);
  if (tone === null || version === "after" || shown === "before") return tone;
  return note.cut ? null : { ...tone, beat: tone.beat + (note.slid ?? 0) };
}

export const pitchLabel = (pitch: number) => pitchName(pitch).replace("#", "♯");

export const isBlackKey = (pitch: number) => PITCH_CLASSES[pitch % 12]?.length === 2;

export const barLength = ({ numerator, denominator }: Roll["meters"][number]) => (4 * numerator) / denominator;

/** Such as "bar 3 beat 2.5". */
export function placeOf({ meters }: Roll, beat: number): string {
  const meter = meters.findLast((one) => one.beat <= beat);
  if (meter === undefined) return "";
  const bars = Math.floor((beat - meter.beat) / barLength(meter));
  const within = 1 + ((beat - meter.beat - bars * barLength(meter)) * meter.denominator) / 4;
  return `bar ${meter.bar + bars} beat ${Math.round(within * 100) / 100}`;
}
