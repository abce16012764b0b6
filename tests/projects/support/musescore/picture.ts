import { round, sorted, sortedBy } from "../common.ts";
import { barsOf, fraction, halvesOf, isTimed, numberOf, scoreOf, textOf } from "./model.ts";

const words = (element) => (textOf(element, "text") ?? "").replace(/<[^>]*>/g, "");

const eventOf = ({ element, time, length }) => ({
  at: fraction(time),
  length: fraction(length),
  notes: sortedBy(
    element.all("Note").map((note) => ({ pitch: numberOf(note, "pitch"), tpc: numberOf(note, "tpc") })),
    "pitch",
  ),
  lyrics: element.all("Lyrics").map(words),
});

export function picture(text) {
  const score = scoreOf(text);
  const staves = score.all("Staff").map(barsOf);
  const halves = halvesOf(staves);
  const marks = (tag) =>
    (staves[0] ?? []).flatMap(({ voices }, bar) =>
      voices
        .flatMap(({ events }) => events.filter(({ element }) => element.tag === tag))
        .map((event) => ({ ...event, bar: bar + 1 })),
    );
  const tempos = marks("Tempo").map(({ element, bar, time }) => ({
    bar,
    at: fraction(time),
    bpm: Math.round(numberOf(element, "tempo") * 6000) / 100,
  }));
  const endOf = ({ bar, voice, time }) => ({ bar: bar + 1, voice, at: fraction(time) });
  const staffOf = (staff) => ({
    bars: (staves[staff] ?? []).map(({ length, voices }) => ({
      length: fraction(length),
      voices: voices.map(({ events }) => events.filter(({ element }) => isTimed(element)).map(eventOf)),
    })),
    spanners: sorted(
      halves
        .filter(({ here }) => here.staff === staff)
        .map(({ type, isStart, here, there }) => ({
          type,
          isStart,
          here: endOf(here),
          there: endOf(there),
          stavesAway: there.staff - staff,
        })),
    ),
  });
  let next = 0;
  return {
    tempo: round(tempos[0]?.bpm ?? 120),
    tempos,
    markers: sortedBy(
      marks("RehearsalMark").map(({ element, bar }) => ({ name: words(element), position: bar })),
      "position",
    ),
    tracks: score
      .all("Part")
      .map((part) => ({ name: textOf(part, "trackName") ?? "", staves: part.all("Staff").map(() => staffOf(next++)) })),
  };
}
