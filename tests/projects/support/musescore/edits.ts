/** Edits within the bars. */
import { isPitch } from "../common.ts";
import { after, before, copy, remove, setText, splice } from "../patch.ts";
import { barsOf, halvesOf, numberOf, scoreOf, textOf } from "./model.ts";
import { barRest, eids, tags } from "./pieces.ts";

const barStart = (measure) => measure.one("voice/Beam|Tuplet|Chord|Rest|location");

export function setTempo(text, bpm) {
  const score = scoreOf(text);
  const tempo = Number((bpm / 60).toFixed(6));
  const first = score.one("Staff/Measure/voice/Tempo");
  if (!first) {
    const xml = `<Tempo>${tags({ tempo })}${eids(text, "tempo")()}${tags({ text: `${bpm} bpm` })}</Tempo>`;
    return splice(text, [before(barStart(score.one("Staff/Measure")), xml)]);
  }
  const copies = score
    .deep("Tempo")
    .filter((mark) => mark.one("linkedTo") && textOf(mark, "linkedTo") === textOf(first, "eid"));
  return splice(
    text,
    [first, ...copies].map((mark) => setText(mark.one("tempo"), tempo)),
  );
}

/** A tie finds its note by its place in the chord, so chords with a tie anywhere in them are passed over. */
export function setPitch(text, nth, semitones) {
  const chords = scoreOf(text)
    .all("Staff/Measure/voice/Chord")
    .filter((chord) => !chord.one("Note/Spanner"));
  const note = chords.flatMap((chord) => chord.all("Note")).at(nth);
  const pitchOf = (each) => numberOf(each, "pitch") + (each === note ? semitones : 0);
  if (!note || !isPitch(pitchOf(note))) return null;
  const respell = (tpc) => setText(tpc, 11 + ((((Number(tpc.text) + 7 * semitones - 11) % 12) + 12) % 12));
  const spelling = semitones % 12 ? [...note.all("tpc|tpc2").map(respell), remove(note.one("Accidental"))] : [];
  const changed = copy(note, [setText(note.one("pitch"), pitchOf(note)), ...spelling]);
  // A chord's notes are written from the lowest up.
  const places = note.parent.all("Note");
  const order = places.toSorted((a, b) => pitchOf(a) - pitchOf(b));
  return splice(
    text,
    places.map((place, at) => [place.start, place.end, order[at] === note ? changed : order[at].source]),
  );
}

export function addMarker(text, name, bar) {
  const measure = barsOf(scoreOf(text).one("Staff"))[bar - 1]?.measure;
  const xml = `<RehearsalMark>${eids(text, `mark ${name} ${bar}`)()}${tags({ text: name })}</RehearsalMark>`;
  return measure ? splice(text, [before(barStart(measure), xml)]) : null;
}

export function insertBar(text, beforeBar) {
  const staves = scoreOf(text).all("Staff").map(barsOf);
  const at = beforeBar - 1;
  if (at < 0 || at > staves[0].length) return null;
  const id = eids(text, `bar ${beforeBar}`);
  const measures = staves.flatMap((bars, staff) => {
    // The opening clef and signatures stay at the start of the piece.
    const opening = at
      ? []
      : bars[0].voices[0].events
          .filter(({ element, time }) => !time && /^(Clef|KeySig|TimeSig)$/.test(element.tag))
          .map(({ element }) => element);
    const body = opening.map((element) => element.source).join("") + barRest(bars[Math.max(at - 1, 0)].signature, id());
    const xml = `<Measure>${staff ? "" : id()}<voice>${body}</voice></Measure>`;
    return [...opening.map(remove), bars[at] ? before(bars[at].measure, xml) : after(bars.at(-1).measure, xml)];
  });
  const moved = (bar) => (bar >= at ? bar + 1 : bar);
  const offsets = halvesOf(staves)
    .filter(({ here, there }) => here.bar < at !== there.bar < at)
    .map(({ here, there, location }) => setText(location.one("measures"), moved(there.bar) - moved(here.bar)));
  return splice(text, [...measures, ...offsets]);
}
