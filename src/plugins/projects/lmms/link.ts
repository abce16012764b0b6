// Nothing in an LMMS project has a lasting id. Tracks are recognised first, and then the mixer channels by the tracks
// that play through them.
import { groupBy } from "../../../common/group-by.ts";
import { linkTargets } from "../compare/targets.ts";
import { identify } from "../compare/trio.ts";
import type { Mapping } from "../model/entity.ts";
import { ENTRY_FOR, tokensOf } from "../model/positional.ts";
import { Node } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import {
  channelField,
  channelsOf,
  controllersOf,
  isConnection,
  isLmmsClip,
  isPatternTrack,
  LMMS_TARGETS,
  modernName,
  STORE,
  songTracks,
} from "./elements.ts";
import { USERS } from "./roles.ts";

const ON_THE_WAY = new Set(["song", STORE, "trackcontainer", "track", "instrumenttrack", "sampletrack", "fxchain"]);

export function linkLmms(mapping: Mapping, roots: readonly Node[]): Node[] {
  const withTracks = identify(mapping, roots.map(withStoreApart), "track", {
    wanted: ({ kind, node }) => kind === "track" || node.name === "effect",
    leadsOn: ({ node }) => ON_THE_WAY.has(node.name),
  });
  const withChannels = identify(mapping, withTracks.map(withChannelUsers), "mixer", {
    wanted: ({ kind }) => kind === "channel" || kind === "device",
    leadsOn: ({ node }) => ["song", "mixer", "mixerchannel", "fxchain", "controllers"].includes(modernName(node)),
  });
  return linkTargets(withChannels.map(withLmmsTokens), LMMS_TARGETS);
}

/** The first pattern track holds the instruments of all patterns, which is not its own business. */
function withStoreApart(root: Node): Node {
  const store: Node[] = [];
  const rest = root.update(["song", "trackcontainer", "track"], (track) =>
    track.map((child) =>
      modernName(child) !== "patterntrack"
        ? child
        : child.update(["trackcontainer"], (container) => {
            store.push(container);
            return [];
          }),
    ),
  );
  return rest.update(["song"], (song) => song.withChildren([...song.children, Node.group(STORE, store)]));
}

function withChannelUsers(root: Node): Node {
  const channelOf = ({ children }: Node) =>
    children.map((child) => child.field(channelField(child) ?? "")).find(Boolean);
  const users = groupBy(root.named("track"), channelOf);
  const channels = new Set(channelsOf(root));
  return root.rewrite((node) => {
    if (!channels.has(node)) return node;
    const tokens = tokensOf(users.get(node.field("num")) ?? []).sort();
    return node.withFields({ [USERS]: tokens.join(" ").replaceAll("\0", "") });
  });
}

function withLmmsTokens(root: Node): Node {
  const channels = new Map(channelsOf(root).map((channel) => [channel.field("num"), channel.field(ID)]));
  const controllers = tokensOf(controllersOf(root));
  const patterns = songTracks(root).filter(isPatternTrack);
  const withPatterns = root.update(["song", STORE, "trackcontainer", "track"], (track) => {
    // LMMS makes up the clips that are missing, and ignores those that are too many.
    const clips = track.children.filter(isLmmsClip);
    return track.map((child) => {
      const pattern = patterns[clips.indexOf(child)];
      return pattern === undefined
        ? child
        : child.withFields({ [ENTRY_FOR]: pattern.field(ID), "#pattern": pattern.field("name") });
    });
  });
  return withPatterns.rewrite((node, _, parent) => {
    const field = channelField(node);
    if (field !== undefined) return node.withFields({ [field]: channels.get(node.field(field)) ?? node.field(field) });
    return isConnection(node, parent)
      ? node.withFields({ id: controllers[Number(node.field("id"))] ?? node.field("id") })
      : node;
  });
}
