import { sameItems } from "../../../core/text/diff3.ts";
import { unlinkTargets } from "../compare/targets.ts";
import type { MergeFacts } from "../model/format.ts";
import { ENTRY_FOR, entriesFor, tokensOf } from "../model/positional.ts";
import type { Node } from "../syntax/node.ts";
import { repeatsIn } from "../syntax/numbers.ts";
import { ID, positionsOf, tokensIn } from "../syntax/tokens.ts";
import {
  channelField,
  channelsOf,
  controllersOf,
  isConnection,
  isLmmsClip,
  isPatternTrack,
  LMMS_TARGETS,
  lmmsSignature,
  modernName,
  STORE,
  songTracks,
  TICKS_PER_QUARTER,
} from "./elements.ts";

export function unlinkLmms(merged: Node, facts: MergeFacts): Node {
  const { root } = unlinkTargets(withStoreInPlace(merged, facts.versions), facts, LMMS_TARGETS, 1);
  const [channels, controllers] = [positionsOf(channelsOf(root)), positionsOf(controllersOf(root))];
  return root.rewrite((node, _, parent) => {
    if (!node.isEdited) return node;
    if (node.name === "fxchain") return node.withFields({ numofeffects: `${node.all("effect").length}` });
    if (modernName(node) === "mixerchannel") return node.withFields({ num: `${channels.get(node.field(ID))}` });
    const field = channelField(node) ?? (isConnection(node, parent) ? "id" : "");
    const [token] = tokensIn(node.field(field));
    if (token === undefined) return node;
    const position = (field === "id" ? controllers : channels).get(token);
    // As in LMMS, a track whose channel is gone plays through the master, and a send or a connection goes too.
    return position === undefined && !node.name.endsWith("track")
      ? []
      : node.withFields({ [field]: `${position ?? 0}` });
  });
}

/** Gives each instrument of the store one clip for each pattern, and puts the store in the first pattern track. */
function withStoreInPlace(root: Node, [, ...sides]: readonly Node[]): Node {
  const patterns = songTracks(root).filter(isPatternTrack);
  const { numerator, denominator } = lmmsSignature(root);
  const bar = Math.round((4 * TICKS_PER_QUARTER * numerator) / denominator);
  // The store goes with the last pattern, and must come back if a pattern does.
  const stores = [root, ...sides].map((one) => one.find("song", STORE));
  const store = stores
    .find((one) => one?.children.length)
    ?.update(["trackcontainer", "track"], (track) => {
      const clips = track.children.filter(isLmmsClip);
      const empty = clips[0]
        ?.withChildren([])
        .withFields({ name: clips[0].field("name") && "", src: undefined, data: undefined });
      const filled = entriesFor(clips, tokensOf(patterns), () => empty);
      const keyed = clips.filter((clip) => clip.fields.has(ENTRY_FOR));
      if (sameItems(filled, keyed) && repeatsIn(keyed.map((clip) => clip.field("pos"))).length === 0) return track;
      // A clip past the last pattern is never played, but it is the user's.
      const surplus = clips.filter((clip) => !clip.fields.has(ENTRY_FOR));
      const placed = [...filled, ...surplus].map((clip, at) => clip.withFields({ pos: `${at * bar}` }));
      return track.withChildren([...track.children.filter((child) => !isLmmsClip(child)), ...placed]);
    });
  const holding = (child: Node) =>
    modernName(child) === "patterntrack" ? child.withChildren([...child.children, ...(store?.children ?? [])]) : child;
  return root
    .update(["song", STORE], () => [])
    .update(["song", "trackcontainer", "track"], (track) => (track === patterns[0] ? track.map(holding) : track));
}
