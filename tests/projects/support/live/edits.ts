/** Edits within a track or along the timeline. */
import { highest, isPitch } from "../common.ts";
import { insert, remove, setAttr, splice } from "../patch.ts";
import {
  ARRANGED,
  barBeats,
  counter,
  DEVICES,
  ENVELOPES,
  eventsOf,
  idAttribute,
  MIXER,
  mainMixerOf,
  mainOf,
  nextId,
  overlap,
  playersOf,
  setOf,
  setValue,
  spanOf,
  value,
} from "./model.ts";
import { device, envelope, fields, locator } from "./pieces.ts";

const KINDS = [
  ["StereoGain", "Gain"],
  ["Overdrive", "Drive"],
];

function change(text, pick, patchesFor) {
  const set = setOf(text);
  const chosen = pick(set);
  const patches = chosen && patchesFor(chosen, set);
  return patches ? splice(text, patches) : null;
}

const onTrack = (text, index, patchesFor) => change(text, (set) => playersOf(set)[index], patchesFor);

const onNote = (text, nth, patchesFor) =>
  change(text, (set) => set.one("Tracks").deep("MidiNoteEvent").at(nth), patchesFor);

export const renameTrack = (text, index, name) =>
  onTrack(text, index, (track) => [
    setValue(track, "Name/EffectiveName", name),
    setValue(track, "Name/UserName", name),
  ]);

export const setVolume = (text, index, gain) =>
  onTrack(text, index, (track) => [
    setValue(track, `${MIXER}/Volume/Manual`, gain),
    setValue(track, `${MIXER}/Volume/ArrangerAutomation/Events/*`, gain),
  ]);

export const setTempo = (text, bpm) =>
  change(
    text,
    (set) => mainMixerOf(set).one("Tempo"),
    (tempo, set) => [setValue(tempo, "Manual", bpm), setValue(eventsOf(mainOf(set), tempo), "*", bpm)],
  );

export const addDevice = (text, index, which) =>
  onTrack(text, index, (track, set) => {
    const ids = counter(set);
    const list = track.one(DEVICES);
    const [tag, knob] = KINDS[which];
    return [insert(list, device(tag, nextId(list), knob, ids.take)), ids.save()];
  });

export const addAutomation = (text, index) =>
  onTrack(text, index, (track, set) => {
    const volume = track.one(`${MIXER}/Volume`);
    const events = eventsOf(track, volume);
    const last = highest(events?.kids.map((event) => event.attr("Time")) ?? [], 0);
    const points = [0.25, 0.75].map((level, at) => [last + (at + 1) * barBeats(set), level]);
    if (!events) {
      const list = track.one(ENVELOPES);
      return [insert(list, envelope(nextId(list), volume.one("AutomationTarget").attr("Id"), 1, points))];
    }
    const added = points.map(
      ([time, level], at) => `<FloatEvent${idAttribute(set, nextId(events) + at)} Time="${time}" Value="${level}"/>`,
    );
    return [insert(events, added.join(""))];
  });

/** Notes are filed by key, so a new pitch moves the note to another list. */
export const setPitch = (text, nth, semitones) =>
  onNote(text, nth, (note, set) => {
    const key = note.parent.parent;
    const keys = key.parent;
    const pitchOf = (each) => Number(value(each, "MidiKey"));
    const pitch = pitchOf(key) + semitones;
    if (!isPitch(pitch)) return null;
    if (!semitones) return [];
    const leave = remove(note.parent.kids.length === 1 ? key : note);
    const home = keys.kids.find((each) => pitchOf(each) === pitch)?.one("Notes");
    if (!home) {
      const id = idAttribute(set, nextId(keys));
      const xml = `<KeyTrack${id}><Notes>${note.source}</Notes>${fields({ MidiKey: pitch })}</KeyTrack>`;
      return [leave, insert(keys, xml, keys.kids.filter((each) => pitchOf(each) < pitch).length)];
    }
    const span = (each) => [Number(each.attr("Time")), Number(each.attr("Time")) + Number(each.attr("Duration"))];
    if (home.kids.some((other) => overlap(span(other), span(note)))) return null;
    return [leave, insert(home, note.source, home.kids.filter((other) => span(other)[0] < span(note)[0]).length)];
  });

export const setVelocity = (text, nth, velocity) =>
  onNote(text, nth, (note) => {
    const end = note.attributes.find((attribute) => attribute.name === "Duration").end;
    return [setAttr(note, "Velocity", velocity) ?? [end, end, ` Velocity="${velocity}"`]];
  });

const shift = (clip, beats) => [
  setAttr(clip, "Time", Number(clip.attr("Time")) + beats),
  setValue(clip, "CurrentStart", spanOf(clip)[0] + beats),
  setValue(clip, "CurrentEnd", spanOf(clip)[1] + beats),
];

/** Live would cut a clip that another lands on. That is a second edit, so such a move is declined. */
export const moveClip = (text, nth, bars) =>
  change(
    text,
    (set) => set.all(`Tracks/*/${ARRANGED}`).at(nth),
    (clip, set) => {
      const beats = bars * barBeats(set);
      const span = spanOf(clip).map((time) => time + beats);
      const others = clip.parent.kids.filter((other) => other !== clip);
      if (span[0] < 0 || others.some((other) => overlap(spanOf(other), span))) return null;
      const order = others.toSpliced(others.filter((other) => spanOf(other)[0] < span[0]).length, 0, clip);
      const moved = splice(text, shift(clip, beats), clip.start, clip.end);
      return clip.parent.kids.map((place, at) => [
        place.start,
        place.end,
        order[at] === clip ? moved : order[at].source,
      ]);
    },
  );

export const addMarker = (text, name, bar) =>
  change(
    text,
    (set) => set.one("Locators/Locators"),
    (list, set) => [insert(list, locator(idAttribute(set, nextId(list)), (bar - 1) * barBeats(set), name))],
  );

export function insertBar(text, beforeBar) {
  const set = setOf(text);
  const beats = barBeats(set);
  const later = (elements, name) => elements.filter((each) => Number(each.attr(name)) >= (beforeBar - 1) * beats);
  const push = (elements, name) =>
    later(elements, name).map((each) => setAttr(each, name, Number(each.attr(name)) + beats));
  const lanes = [
    ...set.deep("AutomationEnvelope").flatMap((each) => each.all("Automation/Events/*")),
    ...set.deep("ArrangerAutomation").flatMap((each) => each.all("Events/*")),
    ...set.all("Tracks/*/TakeLanes/TakeLanes/*/ClipAutomation/Events/*"),
  ];
  const isClip = (each) => each.tag.endsWith("Clip");
  return splice(text, [
    ...later(lanes.filter(isClip), "Time").flatMap((clip) => shift(clip, beats)),
    ...push(
      lanes.filter((each) => !isClip(each)),
      "Time",
    ),
    ...push(set.all("Locators/Locators/*/Time"), "Value"),
  ]);
}
