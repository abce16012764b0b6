import { repeats } from "../common.ts";
import { parse } from "../xml.ts";
import {
  channelKey,
  channelsOf,
  clipsOf,
  knob,
  parametersOf,
  patternTracksOf,
  referencesOf,
  storedOf,
  storesOf,
} from "./model.ts";

export function check(text) {
  const root = parse(text);
  const faults = [];
  const ids = parametersOf(root).map((parameter) => parameter.attr("id"));
  for (const id of repeats(ids)) faults.push(`parameter id: ${id} is repeated`);
  for (const object of referencesOf(root)) {
    if (!ids.includes(object.attr("id"))) faults.push(`automation: ${object.parent.attr("name")} points at nothing`);
  }
  const patterns = patternTracksOf(root).length;
  if (storesOf(root).length !== Math.min(patterns, 1)) faults.push("store: there is not exactly one");
  for (const track of storedOf(root)) {
    if (clipsOf(track).length !== patterns)
      faults.push(`patterns: ${track.attr("name")} has not one per pattern track`);
    if (repeats(clipsOf(track).map((clip) => clip.attr("pos"))).length)
      faults.push(`patterns: ${track.attr("name")} has two in one place`);
  }
  const numbers = channelsOf(root).map((channel) => channel.attr("num"));
  if (numbers.some((number, at) => Number(number) !== at)) faults.push("channels: they are not numbered in order");
  const uses = [
    ...root.deep("instrumenttrack|sampletrack").map((settings) => knob(settings, channelKey(root))),
    ...channelsOf(root).flatMap((channel) => channel.all("send").map((send) => send.attr("channel"))),
  ];
  for (const number of new Set(uses)) {
    if (Number(number) > 0 && !numbers.includes(number)) faults.push(`routing: channel ${number} is missing`);
  }
  for (const chain of root.deep("fxchain")) {
    if (Number(chain.attr("numofeffects") ?? 0) !== chain.all("effect").length)
      faults.push("effects: a count is wrong");
  }
  const controllers = root.all("song/controllers/*").length;
  for (const link of root.deep("connection").flatMap((connection) => connection.kids)) {
    if (Number(link.attr("id")) >= controllers) faults.push(`controller: that of ${link.tag} is missing`);
  }
  return faults;
}
