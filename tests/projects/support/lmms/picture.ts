import { round, sorted, sortedBy } from "../common.ts";
import { parse } from "../xml.ts";
import {
  channelKey,
  channelsOf,
  clipsOf,
  knob,
  parametersOf,
  patternTracksOf,
  settingsOf,
  storedOf,
  tracksOf,
} from "./model.ts";

const number = (value) => (value === undefined ? null : round(value));

const effectsOf = (owner) =>
  (owner?.all("fxchain/effect") ?? []).map((effect) =>
    [
      effect.attr("name"),
      ...effect
        .all("key/attribute")
        .map((key) => key.attr("value"))
        .sort(),
    ].join(" "),
  );

/** The path starts at the nearest track or channel, since the pattern store may move between tracks. */
function pathOf(element) {
  if (!element) return "nowhere";
  if (/^(track|fxchannel|mixerchannel)$/.test(element.tag)) return element.attr("name");
  if (/^(head|song)$/.test(element.tag)) return element.tag;
  return `${pathOf(element.parent)}/${element.attr("name") ?? element.tag}`;
}

export function picture(text) {
  const root = parse(text);
  const parameters = new Map(parametersOf(root).map((parameter) => [parameter.attr("id"), parameter]));
  const channelName = (num) =>
    channelsOf(root)
      .find((channel) => channel.attr("num") === num)
      ?.attr("name") ?? null;
  const clipOf = (clip) => ({
    name: clip.attr("name") ?? "",
    position: number(clip.attr("pos")),
    length: number(clip.attr("len")),
    files: clip.attr("src") ? [clip.attr("src")] : [],
    notes: sortedBy(
      clip.all("note").map((note) => ({
        start: number(note.attr("pos")),
        pitch: number(note.attr("key")),
        length: number(note.attr("len")),
        velocity: number(note.attr("vol")),
      })),
      "start",
    ),
    automation: sorted(
      clip.all("object").map((object) => ({
        parameter: pathOf(parameters.get(object.attr("id"))),
        points: clip.all("time").map((point) => [number(point.attr("pos")), number(point.attr("value"))]),
      })),
    ),
  });
  function trackOf(track) {
    const settings = settingsOf(track);
    return {
      name: track.attr("name"),
      kind: Number(track.attr("type")),
      volume: number(knob(settings, "vol")),
      muted: knob(track, "muted") === "1",
      devices: [...(settings?.all("instrument") ?? []).map((each) => each.attr("name")), ...effectsOf(settings)],
      sends: settings ? [{ to: channelName(knob(settings, channelKey(root)) ?? "0"), level: 1 }] : [],
      clips: sortedBy(clipsOf(track).map(clipOf), "position"),
    };
  }
  // A stored clip's position only says which pattern track it belongs to.
  const storedTrackOf = (track) => {
    const { clips, ...rest } = trackOf(track);
    const owners = patternTracksOf(root).map((each) => each.attr("name"));
    return { ...rest, clips: clips.map((clip, at) => ({ ...clip, position: owners[at] ?? null })) };
  };
  const channelOf = (channel) => ({
    name: channel.attr("name"),
    volume: number(knob(channel, "volume")),
    devices: effectsOf(channel),
    sends: sorted(
      channel
        .all("send")
        .map((send) => ({ to: channelName(send.attr("channel")), level: number(knob(send, "amount")) })),
    ),
  });
  return {
    tempo: number(knob(root.one("head"), "bpm")),
    markers: [],
    tracks: tracksOf(root).map(trackOf),
    patternInstruments: storedOf(root).map(storedTrackOf),
    automation: sorted(
      root
        .all("song/track")
        .flatMap(clipsOf)
        .flatMap((clip) => clipOf(clip).automation),
    ),
    channels: sorted(channelsOf(root).map(channelOf)),
  };
}
