import { laidOut } from "../patch.ts";
import { part, tags } from "./pieces.ts";

const TUNES = {
  Bass: [36, 43, 41, 48, 38, 45, 43, 50, 40, 47, 45, 52, 41, 43, 48, 36],
  Vocal: [67, 69, 71, 72, 72, 74, 76, 74, 72, 71, 69, 67, 65, 64, 62, 60],
  Piano: [60, 64, 65, 69, 62, 65, 67, 71, 64, 67, 69, 72, 65, 67, 64, 60],
};

const spelling = (pitch) => 13 + ((pitch * 7 + 1) % 12);

/** Both spanners run from the second half of a bar to the start of the next. */
function half(type, isStart) {
  const offset = tags(isStart ? { measures: 1, fractions: "-1/2" } : { measures: -1, fractions: "1/2" });
  const side = isStart ? "next" : "prev";
  return `<Spanner type="${type}">${isStart ? `<${type}></${type}>` : ""}
    <${side}><location>${offset}</location></${side}></Spanner>`;
}

function chord(name, at) {
  const spanner = (type, first) =>
    name === "Vocal" && (at === first || at === first + 1) ? half(type, at === first) : "";
  const pitch = TUNES[name][at];
  return `<Chord>${tags({ durationType: "half" })}${spanner("Slur", 9)}
    <Note>${spanner("Tie", 3)}${tags({ pitch, tpc: spelling(pitch) })}</Note></Chord>`;
}

function staff(name, index) {
  const bars = Array.from({ length: 8 }, (_, bar) => {
    const opening = bar ? "" : `<TimeSig>${tags({ sigN: 4, sigD: 4 })}</TimeSig>`;
    const tempo = bar || index ? "" : `<Tempo>${tags({ tempo: 2, text: "Steadily" })}</Tempo>`;
    const mark = index || bar % 4 ? "" : `<RehearsalMark>${tags({ text: bar ? "Chorus" : "Verse" })}</RehearsalMark>`;
    return `<Measure><voice>${opening}${tempo}${mark}
      ${chord(name, 2 * bar)}${chord(name, 2 * bar + 1)}</voice></Measure>`;
  });
  const title = `<VBox>${tags({ height: 10 })}<Text>${tags({ style: "Title", text: "Song" })}</Text></VBox>`;
  return `<Staff id="${index + 1}">${index ? "" : title}${bars.join("")}</Staff>`;
}

export function sampleText() {
  const names = Object.keys(TUNES);
  return laidOut(
    '<?xml version="1.0" encoding="UTF-8"?>\n',
    `<museScore version="3.01">${tags({ programVersion: "3.2.3", programRevision: "0000000" })}<Score>
    ${tags({ Division: 480 })}<Style>${tags({ Spatium: 1.75 })}</Style>
    <metaTag name="platform">Linux</metaTag><metaTag name="workTitle">Song</metaTag>
    ${names.map((name, index) => part(name, "", ` id="${index + 1}"`)).join("")}${names.map(staff).join("")}
    </Score></museScore>`,
  );
}
