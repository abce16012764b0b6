import { repeats } from "../common.ts";
import { barsOf, EID_REFERENCES, halvesOf, isTimed, numberOf, scoreOf } from "./model.ts";

function* barFaults(staves) {
  for (const [staff, bars] of staves.entries()) {
    if (bars.length !== staves[0].length) yield `bar count: staff ${staff + 1} differs from the first`;
    for (const [bar, { voices, length }] of bars.entries()) {
      const place = `staff ${staff + 1}, bar ${bar + 1}`;
      if (staves[0][bar] && staves[0][bar].length !== length) yield `bar length: ${place} differs from the first staff`;
      const timed = voices.map(({ events }) => events.filter(({ element }) => isTimed(element)));
      if (timed.flat().some((event) => event.time + event.length > length)) yield `overrun: ${place}`;
      const filled = (timed[0] ?? []).reduce((sum, event) => sum + event.length, 0);
      if (filled < length && !bars[bar].measure.one("voice/RepeatMeasure|MeasureRepeat")) yield `short: ${place}`;
    }
  }
}

/** No bar is named, so that a fault which the inputs had reads the same after bars are inserted. */
function* spannerFaults(staves) {
  // The end of one bar and the start of the next are the same moment.
  const key = ({ staff, bar, voice, time }) => `${staff} ${voice} ${staves[staff]?.[bar]?.start + time}`;
  const balance = new Map();
  for (const { type, isStart, here, there } of halvesOf(staves)) {
    const id = [type, ...(isStart ? [here, there] : [there, here]).map(key)].join();
    balance.set(id, (balance.get(id) ?? 0) + (isStart ? 1 : -1));
  }
  for (const [id, count] of balance)
    if (count) yield `spanner: a ${id.split(",")[0]} has no ${count > 0 ? "end" : "start"}`;
}

function* scoreFaults(score) {
  const elements = score.all("Staff");
  const staves = elements.map(barsOf);
  const definitions = score.all("Part/Staff");
  if (definitions.length !== staves.length) yield "staves: the parts define another number";
  for (const list of [elements, definitions]) {
    if (list.some((staff, at) => Number(staff.attr("id") ?? at + 1) !== at + 1))
      yield "staff id: they are not in order";
  }
  for (const id of repeats(score.all("Part").flatMap((part) => part.attr("id") ?? [])))
    yield `part id: ${id} is repeated`;
  yield* barFaults(staves);
  yield* spannerFaults(staves);
  for (const note of score.all("Staff/Measure/voice/Chord/Note")) {
    if (((numberOf(note, "tpc") - 14) * 7 - numberOf(note, "pitch")) % 12)
      yield "spelling: a note's tpc is not its pitch";
  }
}

export function check(text) {
  const score = scoreOf(text);
  const ids = score.deep("eid").map((element) => element.text);
  const known = new Set(ids);
  const loose = score.deep(EID_REFERENCES).filter((reference) => !known.has(reference.text));
  return [
    ...[score, ...score.all("Score")].flatMap((each) => [...scoreFaults(each)]),
    ...repeats(ids).map(() => "eid: one is repeated"),
    ...loose.map((reference) => `link: a ${reference.tag} resolves to nothing`),
  ];
}
