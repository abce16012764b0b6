import { highest, isPitch } from "../common.ts";
import { copy, escaped, insert, remove, setAttr, splice } from "../patch.ts";
import { parse } from "../xml.ts";
import {
  barTicks,
  channelKey,
  channelsOf,
  clipsOf,
  mixerOf,
  parametersOf,
  patternTracksOf,
  referencesOf,
  setKnob,
  settingsOf,
  storedOf,
  storesOf,
  tracksOf,
} from "./model.ts";
import { automationTrack, channel, effect, NO_EFFECTS, track as newTrack } from "./pieces.ts";

const EFFECTS = [
  effect("amplifier", '<AmplifierControls volume="80" pan="0" left="100" right="100"/>'),
  effect("stereoenhancer", '<stereoenhancercontrols width="40"/>'),
];

function change(text, pick, patchesFor) {
  const root = parse(text);
  const chosen = pick(root);
  const patches = chosen && patchesFor(chosen, root);
  return patches ? splice(text, patches) : null;
}

const onTrack = (text, index, patchesFor) => change(text, (root) => tracksOf(root)[index], patchesFor);

/** Pattern and automation tracks make no sound of their own, so they have no settings. */
const onSettings = (text, index, patchesFor) => change(text, (root) => settingsOf(tracksOf(root)[index]), patchesFor);

const onNote = (text, nth, patchesFor) => change(text, (root) => root.deep("note").at(nth), patchesFor);

const shift = (element, ticks) => setAttr(element, "pos", Number(element.attr("pos")) + ticks);

const addAttribute = (element, name, value) => {
  const at = element.start + element.tag.length + 1;
  return [at, at, ` ${name}="${escaped(value)}"`];
};

/** An index counts the rows of the song editor, so the instruments of the pattern store are left out. */
export const trackCount = (text) => tracksOf(parse(text)).length;

export const renameTrack = (text, index, name) => onTrack(text, index, (track) => [setAttr(track, "name", name)]);

/** LMMS counts volume in per cent. */
export const setVolume = (text, index, gain) =>
  onSettings(text, index, (settings) => [setKnob(settings, "vol", Number((gain * 100).toFixed(4)))]);

export const setTempo = (text, bpm) =>
  change(
    text,
    (root) => root.one("head"),
    (head) => [setKnob(head, "bpm", bpm)],
  );

/** The copy keeps only the instrument, so that it is the same whatever else was done to the track it came from. */
export const addTrack = (text, index, name) =>
  change(
    text,
    (root) => root.deep("instrumenttrack")[0],
    (model, root) => {
      if (index < 0 || index > tracksOf(root).length) return null;
      const instrument = model.one("instrument");
      const unlinked = parametersOf(instrument).flatMap((each) => [
        remove(each),
        addAttribute(each.parent, each.tag, each.attr("value")),
      ]);
      const base = model.attr("basenote") ?? 57;
      const settings = `<instrumenttrack vol="100" pan="0" pitch="0" basenote="${base}" ${channelKey(root)}="0">`;
      const body = copy(instrument, [...unlinked, ...instrument.deep("connection").map(remove)]);
      return [
        insert(
          root.one("song/trackcontainer"),
          newTrack(0, name, `${settings}${body}${NO_EFFECTS}</instrumenttrack>`),
          index,
        ),
      ];
    },
  );

export function removeTrack(text, index) {
  const shorter = onTrack(text, index, (track, root) => {
    const patterns = patternTracksOf(root);
    const at = patterns.indexOf(track);
    if (at < 0 || patterns.length === 1) return [remove(track)];
    // Each stored instrument loses this pattern's clip, and the later clips close the gap.
    const closed = storedOf(root).flatMap((stored) => {
      const clips = clipsOf(stored).sort((a, b) => a.attr("pos") - b.attr("pos"));
      return [
        remove(clips[at]),
        ...clips.slice(at + 1).map((clip, later) => setAttr(clip, "pos", clips[at + later].attr("pos"))),
      ];
    });
    const [store] = storesOf(root);
    if (!track.holds(store)) return [remove(track), ...closed];
    return [
      remove(track),
      insert(patterns.find((other) => other !== track).one("bbtrack|patterntrack"), copy(store, closed)),
    ];
  });
  if (shorter === null) return null;
  const root = parse(shorter);
  const ids = new Set(parametersOf(root).map((parameter) => parameter.attr("id")));
  return splice(
    shorter,
    referencesOf(root)
      .filter((object) => !ids.has(object.attr("id")))
      .map(remove),
  );
}

/** The second index only goes into the channel's name, so that two calls can make different channels. */
export const addSend = (text, from, to) =>
  onSettings(text, from, (settings, root) => {
    const channels = channelsOf(root);
    const route = setKnob(settings, channelKey(root), channels.length);
    // Sample tracks have no mixer channel before 1.3.
    return route && [route, insert(mixerOf(root), channel(channels[0].tag, channels.length, `Bus ${from}-${to}`))];
  });

export function addDevice(text, index, which) {
  const longer = onSettings(text, index, (settings) => [insert(settings.one("fxchain"), EFFECTS[which])]);
  return (
    longer &&
    onSettings(longer, index, (settings) => {
      const chain = settings.one("fxchain");
      return [setAttr(chain, "numofeffects", chain.all("effect").length), setKnob(chain, "enabled", 1)];
    })
  );
}

export const addAutomation = (text, index) =>
  onSettings(text, index, (settings, root) => {
    const ids = [...parametersOf(root), ...root.deep("object")].map((element) => element.attr("id"));
    const id = settings.one("vol")?.attr("id") ?? highest(ids, 1_000_000) + 1;
    const tag = /<(midiclip|automationclip)\b/.test(text) ? "automationclip" : "automationpattern";
    const lane = insert(root.one("song/trackcontainer"), automationTrack(tag, `Automation ${index}`, id));
    const plain = settings.attributes.find((attribute) => attribute.name === "vol");
    if (!plain) return [lane];
    return [lane, [plain.start - 1, plain.end, ""], insert(settings, `<vol id="${id}" value="${plain.value}"/>`, 0)];
  });

export const setPitch = (text, nth, semitones) =>
  onNote(text, nth, (note) => {
    const key = Number(note.attr("key")) + semitones;
    return isPitch(key) ? [setAttr(note, "key", key)] : null;
  });

export const setVelocity = (text, nth, velocity) => onNote(text, nth, (note) => [setAttr(note, "vol", velocity)]);

export const moveClip = (text, nth, bars) =>
  change(
    text,
    (root) => tracksOf(root).flatMap(clipsOf).at(nth),
    (clip, root) => {
      const ticks = bars * barTicks(root);
      return Number(clip.attr("pos")) + ticks < 0 ? null : [shift(clip, ticks)];
    },
  );

/** LMMS has no markers. */
export const addMarker = () => null;

/** Points count from the start of their clip, and LMMS moves only whole clips. */
export function insertBar(text, beforeBar) {
  const root = parse(text);
  const bar = barTicks(root);
  const later = tracksOf(root)
    .flatMap(clipsOf)
    .filter((clip) => Number(clip.attr("pos")) >= (beforeBar - 1) * bar);
  return splice(
    text,
    later.map((clip) => shift(clip, bar)),
  );
}
