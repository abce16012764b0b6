/** Works out the times that a score leaves implicit. */
import { parse } from "../xml.ts";

/** A whole note, in units fine enough that short notes and common tuplets are whole numbers. */
export const WHOLE = 1024 * 27 * 5 * 7;

const LENGTHS = ["long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th"];
const gcd = (a, b) => (b ? gcd(b, a % b) : Math.abs(a));

export const scoreOf = (text) => parse(text).one("Score");
export const textOf = (element, path) => element?.one(path)?.text;
export const numberOf = (element, path) => Number(textOf(element, path) ?? 0);
export const fraction = (units) => `${units / gcd(units, WHOLE)}/${WHOLE / gcd(units, WHOLE)}`;
export const isTimed = (element) => element.tag === "Chord" || element.tag === "Rest";

export function units(text = "0/1") {
  const [above, below] = text.split("/");
  return Math.round((WHOLE * above) / below);
}

function lengthOf(element, barLength) {
  if (element.kids.some((kid) => /^(grace\d|acciaccatura|appoggiatura)/.test(kid.tag))) return 0;
  const type = textOf(element, "durationType");
  // A stated duration wins: each chord of a two-chord tremolo lasts half as long as it looks.
  if (element.one("duration")) return units(textOf(element, "duration"));
  if (type === "measure") return barLength;
  return ((4 * WHOLE) / 2 ** LENGTHS.indexOf(type)) * (2 - 0.5 ** numberOf(element, "dots"));
}

function timeVoice(voice, barLength) {
  const ratios = [];
  let time = 0;
  const events = voice.kids.map((element) => {
    const event = { element, time, length: 0 };
    if (element.tag === "Tuplet") ratios.push(numberOf(element, "normalNotes") / numberOf(element, "actualNotes"));
    if (element.tag === "endTuplet") ratios.pop();
    if (element.tag === "location") time += units(textOf(element, "fractions"));
    if (isTimed(element)) event.length = Math.round(ratios.reduce((a, b) => a * b, lengthOf(element, barLength)));
    time += event.length;
    return event;
  });
  return { element: voice, events, end: time };
}

/** A multi-bar rest is an extra measure that covers real ones, so it is no bar. */
export function barsOf(staff) {
  let signature = WHOLE;
  let start = 0;
  return staff
    .all("Measure")
    .filter((measure) => !measure.one("multiMeasureRest"))
    .map((measure) => {
      const change = measure.one("voice/TimeSig");
      if (change) signature = units(`${textOf(change, "sigN")}/${textOf(change, "sigD")}`);
      const length = measure.attr("len") ? units(measure.attr("len")) : signature;
      const voices = measure.all("voice").map((voice) => timeVoice(voice, length));
      start += length;
      return { measure, signature, length, start: start - length, voices };
    });
}

/** Every half of a spanner, with where it is and where it says that the other half is. */
export function halvesOf(staves) {
  return staves.flatMap((bars, staff) =>
    bars.flatMap(({ voices }, bar) =>
      voices.flatMap(({ events }, voice) =>
        events.flatMap(({ element, time }) =>
          (element.tag === "Spanner" ? [element] : element.deep("Spanner")).flatMap((spanner) =>
            spanner.all("next|prev/location").map((location) => ({
              type: spanner.attr("type"),
              isStart: location.parent.tag === "next",
              location,
              here: { staff, bar, voice, time },
              there: {
                staff: staff + numberOf(location, "staves"),
                bar: bar + numberOf(location, "measures"),
                voice: voice + numberOf(location, "voices"),
                time: time + units(textOf(location, "fractions")),
              },
            })),
          ),
        ),
      ),
    ),
  );
}

export const EID_REFERENCES = "linkedTo|startMeasure|endMeasure|startElement|endElement";
