import { linkTargets } from "../compare/targets.ts";
import { identify } from "../compare/trio.ts";
import type { Mapping } from "../model/entity.ts";
import { ENTRY_FOR, tokensOf } from "../model/positional.ts";
import type { Node } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import {
  isReturn,
  LIVE_TARGETS,
  ROUTED_TRACK,
  SCENE_LISTS,
  SENDS,
  scenesOf,
  slotListsOf,
  TRACKS,
  tracksOf,
} from "./elements.ts";

/** The annotation on a list whose entries have tokens. */
export const IS_KEYED = "#keyed";

export function linkLive(mapping: Mapping, roots: readonly Node[]): Node[] {
  const identified = identify(mapping, roots, "", {
    wanted: ({ kind, parent }) => kind === "scene" || parent?.node.name === "Tracks",
    leadsOn: ({ node }) => [...TRACKS, ...SCENE_LISTS].includes(node.name),
  });
  return linkTargets(identified.map(withTokens), LIVE_TARGETS);
}

function withTokens(root: Node): Node {
  const tracks = tracksOf(root);
  const byId = new Map(tracks.map((track) => [track.field("Id"), track.field(ID)]));
  const [returns, scenes] = [tokensOf(tracks.filter(isReturn)), tokensOf(scenesOf(root))];
  const keyed = (tokens: typeof scenes) => (list: Node) => {
    if (list.children.length !== tokens.length) return list;
    return list.map((entry, at) => entry.withFields({ [ENTRY_FOR]: tokens[at] })).withFields({ [IS_KEYED]: "" });
  };
  return root
    .update(["LiveSet", "SendsPre"], keyed(returns))
    .update(TRACKS, (list) =>
      list.map((track) =>
        slotListsOf(track).reduce(
          (node, path) => node.update(path, keyed(scenes)),
          track.update(SENDS, keyed(returns)),
        ),
      ),
    )
    .rewrite((node) => {
      if (node.name !== "Target" && node.name !== "TrackGroupId") return node;
      const value = node.field("Value");
      const linked =
        node.name === "Target" ? value?.replace(ROUTED_TRACK, (id) => byId.get(id) ?? id) : byId.get(value);
      return node.withFields({ Value: linked ?? value });
    });
}
