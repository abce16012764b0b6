/** Edits of the list of parts. A part is a score's track, and may have several staves. */
import { highest } from "../common.ts";
import { after, before, copy, insert, remove, setAttr, setText, splice } from "../patch.ts";
import { barsOf, EID_REFERENCES, fraction, halvesOf, isTimed, scoreOf } from "./model.ts";
import { barRest, eids, part, tags } from "./pieces.ts";

const BAR_WIDE = "eid|irregular|startRepeat|endRepeat|stretch|noOffset|breakMultiMeasureRest|LayoutBreak|Marker|Jump";

const isSystemWide = ({ element }) =>
  /^(Tempo|RehearsalMark|SystemText)$/.test(element.tag) || /^(Volta|GradualTempoChange)$/.test(element.attr("type"));

const firstStaffOf = (parts, index) => parts.slice(0, index).flatMap((each) => each.all("Staff")).length;

function handOverBar(from, to) {
  const wide = from.measure.all(BAR_WIDE);
  const marks = from.voices.flatMap(({ events }) => events.filter(isSystemWide));
  const [voice] = to.voices;
  const copies = voice.events.filter((event) => isSystemWide(event) && event.element.one("linkedTo"));
  let now = voice.end;
  const placed = marks.map(({ element, time }) => {
    const host = voice.events.find(
      (event) => event.time === time && (isTimed(event.element) || event.element.tag === "Tuplet"),
    );
    if (host) return before(host.element, element.source);
    const skip = time === now ? "" : `<location>${tags({ fractions: fraction(time - now) })}</location>`;
    now = time;
    return insert(voice.element, skip + element.source);
  });
  return [
    ...[...wide, ...[...marks, ...copies].map(({ element }) => element)].map(remove),
    insert(to.measure, wide.map((element) => element.source).join(""), 0),
    ...placed,
  ];
}

/** Frames, tempo marks and the like are written in the first staff, so they move when another becomes first. */
function handOver(text, fromIndex, toIndex) {
  const staves = scoreOf(text).all("Staff");
  const [from, to] = [staves[fromIndex], staves[toIndex]].map(barsOf);
  const frames = staves[fromIndex].all("VBox|HBox|TBox|FBox").flatMap((frame) => {
    const next = to[from.findIndex(({ measure }) => measure.start > frame.start)];
    return [remove(frame), next ? before(next.measure, frame.source) : insert(staves[toIndex], frame.source)];
  });
  return splice(text, [...frames, ...from.flatMap((bar, at) => handOverBar(bar, to[at]))]);
}

function renumber(text) {
  const score = scoreOf(text);
  return splice(
    text,
    ["Staff", "Part/Staff"].flatMap((path) => score.all(path).map((staff, at) => setAttr(staff, "id", at + 1))),
  );
}

/** Corrects everything else that counts staves. The function gives a staff's new position, or -1 when it is gone. */
function follow(score, place) {
  const instances = score.all("SystemObjects/Instance").map((instance) => {
    const to = place(instance.attr("staffId") - 1);
    return to > 0 ? setAttr(instance, "staffId", to + 1) : remove(instance);
  });
  const crossings = halvesOf(score.all("Staff").map(barsOf))
    .filter(({ here, there }) => here.staff !== there.staff)
    .map(({ here, there, location }) =>
      place(there.staff) < 0
        ? remove(location.parent.parent)
        : setText(location.one("staves"), place(there.staff) - place(here.staff)),
    );
  const brackets = score.all("Part/Staff").flatMap((staff, at) =>
    staff.all("bracket").map((bracket) => {
      const kept = Array.from({ length: Number(bracket.attr("span")) }, (_, step) => place(at + step)).filter(
        (to) => to >= 0,
      );
      return kept.length && setAttr(bracket, "span", kept.at(-1) - kept[0] + 1);
    }),
  );
  return [...instances, ...crossings, ...brackets];
}

export const trackCount = (text) => scoreOf(text).all("Part").length;

export function renameTrack(text, index, name) {
  const chosen = scoreOf(text).all("Part")[index];
  return chosen
    ? splice(text, [setText(chosen.one("trackName"), name), setText(chosen.one("Instrument/longName"), name)])
    : null;
}

export function addTrack(text, index, name) {
  const score = scoreOf(text);
  const parts = score.all("Part");
  const staves = score.all("Staff");
  if (index < 0 || index > parts.length) return null;
  const id = eids(text, `part ${index} ${name}`);
  const fresh = (element) =>
    copy(
      element,
      element.all("eid").map((old) => [old.start, old.end, id()]),
    );
  const bars = barsOf(staves[0]).map(({ measure, length }) => {
    const signatures = measure.one("voice").all("KeySig|TimeSig").map(fresh).join("");
    const irregular = measure.attr("len") ? ` len="${measure.attr("len")}"` : "";
    return `<Measure${irregular}><voice>${signatures}${barRest(length, id())}</voice></Measure>`;
  });
  const partId = parts[0].attr("id")
    ? ` id="${
        highest(
          parts.map((each) => each.attr("id")),
          0,
        ) + 1
      }"`
    : "";
  const staffId = score.one("Part/Staff").attr("id") ? ' id="0"' : "";
  const at = firstStaffOf(parts, index);
  const put = (list, place, xml) => (list[place] ? before(list[place], xml) : after(list.at(-1), xml));
  const longer = splice(text, [
    put(parts, index, part(name, partId, staffId, id())),
    put(staves, at, `<Staff id="0">${bars.join("")}</Staff>`),
    ...follow(score, (staff) => (staff >= at ? staff + 1 : staff)),
  ]);
  return renumber(at ? longer : handOver(longer, 1, 0));
}

export function removeTrack(text, index) {
  const known = scoreOf(text).all("Part");
  if (!known[index] || known.length === 1) return null;
  const at = firstStaffOf(known, index);
  const count = known[index].all("Staff").length;
  const score = scoreOf(at ? text : handOver(text, 0, count));
  const shorter = splice(score.doc, [
    ...[score.all("Part")[index], ...score.all("Staff").slice(at, at + count)].map(remove),
    ...follow(score, (staff) => (staff < at ? staff : staff < at + count ? -1 : staff - count)),
  ]);
  const left = scoreOf(shorter);
  const ids = new Set(left.deep("eid").map((element) => element.text));
  return renumber(
    splice(
      shorter,
      left
        .deep(EID_REFERENCES)
        .filter((link) => !ids.has(link.text))
        .map(remove),
    ),
  );
}
