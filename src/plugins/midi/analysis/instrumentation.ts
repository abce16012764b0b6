import { groupBy } from "../../../common/group-by.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import { trackLabels } from "../model/names.ts";
import { instrumentsOf } from "../model/playback.ts";
import { isPitched, type Piece } from "./piece.ts";
import { bandOf, extent } from "./statistics.ts";
import { meanVelocity } from "./velocity.ts";

const REGISTERS = [
  [48, "bass"],
  [72, "mid"],
] as const;

export function instrumentationOf(piece: Piece) {
  const [instrumentOf, labels] = [instrumentsOf(piece.file), trackLabels(piece.file)];
  const channels = [...groupBy(piece.notes, ({ channel }) => channel)].sort(([a], [b]) => a - b);
  return {
    channels: channels.map(([channel, notes]) => {
      const [low, high] = extent(notes, ({ pitch }) => pitch);
      return {
        channel,
        note_count: notes.length,
        pitch_min: low,
        pitch_max: high,
        pitch_min_name: pitchName(low),
        pitch_max_name: pitchName(high),
        register: isPitched({ channel }) ? bandOf((low + high) / 2, REGISTERS, "treble") : "drums",
        mean_velocity: meanVelocity(notes),
        instruments: [...new Set(notes.map(instrumentOf))],
        parts: [...new Set(notes.flatMap(({ track }) => labels[track] ?? []))],
      };
    }),
  };
}
