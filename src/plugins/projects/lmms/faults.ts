import { breaches } from "../model/format.ts";
import { inFeedbackLoops } from "../model/routing.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { repeatsIn } from "../syntax/numbers.ts";
import {
  channelField,
  channelsOf,
  controllersOf,
  isConnection,
  isLmmsClip,
  isParameter,
  isPatternTrack,
  modernName,
  songTracks,
} from "./elements.ts";

export function lmmsFaults(root: Node): string[] {
  const parameters = root.search(isParameter).map((node) => node.field("id"));
  const known = new Set(parameters);
  const targets = root.search((node) => modernName(node) === "automationclip").flatMap((clip) => clip.all("object"));
  const channels = new Map(channelsOf(root).map((channel) => [channel.field("num"), channel]));
  const patterns = songTracks(root).filter(isPatternTrack);
  const stored = patterns.flatMap((track) => track.named("trackcontainer")).flatMap((store) => store.all("track"));
  const connections = root
    .named("connection")
    .flatMap((list) => list.children.filter((one) => isConnection(one, list)));
  const sendsOf = (channel: Node) => channel.all("send").map((send) => channels.get(send.field("channel")));
  return breaches({
    "two parameters have one id": repeatsIn(parameters),
    "automation has lost its parameter": targets.filter((object) => !known.has(object.field("id"))),
    "an instrument's clips do not match the patterns": stored.filter(
      (track) => track.children.filter(isLmmsClip).length !== patterns.length,
    ),
    "a track or a send has lost its mixer channel": root.search((node) => {
      const field = channelField(node);
      return field !== undefined && !channels.has(node.field(field));
    }),
    "a mixer channel feeds itself": inFeedbackLoops([...channels.values()], sendsOf),
    "a parameter has lost its controller": connections.filter(
      (one) => controllersOf(root)[Number(one.field("id"))] === undefined,
    ),
    "a chain's count of effects is wrong": root
      .named("fxchain")
      .filter((chain) => numberIn(chain.field("numofeffects")) !== chain.all("effect").length),
  });
}
