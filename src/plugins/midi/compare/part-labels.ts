import { groupBy } from "../../../common/group-by.ts";
import { trackName } from "../model/names.ts";
import { instrumentLabel } from "../model/playback.ts";
import { isDrums, isSounding, type Part, type ScoreTrack } from "./parts.ts";

/** Names that programs give to a track that nobody has named. */
const PLACEHOLDER = /^((midi |new )?(track|channel|ch\.?|staff|part|inst(rument)?|untitled|unnamed)\s*)?[\d\s#:.-]*$/i;

/**
 * What to call each part that has notes: its track's name, or its instrument if that name does not identify it. Parts
 * with neither are left out.
 */
export function partLabels(tracks: readonly ScoreTrack[], parts: readonly Part[]): Map<Part, string> {
  const names = tracks.map(trackName);
  const namesakes = groupBy(names, (name) => name);
  const sounding = parts.filter(isSounding);
  const byTrack = groupBy(sounding, ({ track }) => track);
  const sharesTrack = (part: Part) => byTrack.get(part.track)?.length !== 1;
  const labelOf = (part: Part) => {
    const name = names[part.track];
    const isNamed = name !== undefined && !PLACEHOLDER.test(name) && namesakes.get(name)?.length === 1;
    if (isNamed && !sharesTrack(part)) return name;
    if (isDrums(part)) return "Drums";
    if (part.program !== null) return instrumentLabel(part.program);
    return sharesTrack(part) ? `${isNamed ? name : `track ${part.track + 1}`}, channel ${part.channel}` : null;
  };

  const labels = new Map<Part, string>();
  for (const [label, alike] of groupBy(sounding, labelOf)) {
    if (label === null) continue;
    for (const part of alike) {
      const places = [
        alike.some(({ track }) => track !== part.track) && `track ${part.track + 1}`,
        alike.some((other) => other !== part && other.track === part.track) && `channel ${part.channel}`,
      ].filter(Boolean);
      labels.set(part, places.length === 0 ? label : `${label} (${places.join(", ")})`);
    }
  }
  return labels;
}
