import { defined } from "../../../common/defined.ts";
import { unlinkTargets } from "../compare/targets.ts";
import { inFolders } from "../model/folders.ts";
import type { MergeFacts } from "../model/format.ts";
import { Unmergeable } from "../model/format.ts";
import { ENTRY_FOR, entriesFor, tokensOf } from "../model/positional.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { distinctNumbers, isFrom, repeatsIn } from "../syntax/numbers.ts";
import { ID, replaceTokens, tokensIn } from "../syntax/tokens.ts";
import {
  BEFORE_ALL_TIME,
  isClip,
  isReturn,
  LIVE_TARGETS,
  SENDS,
  SILENCE,
  scalar,
  scenesOf,
  slotListsOf,
  TRACKS,
  tracksOf,
  withScalar,
} from "./elements.ts";
import { IS_KEYED } from "./link.ts";

const JUMP = "9";

export function unlinkLive(merged: Node, facts: MergeFacts): Node {
  const { versions } = facts;
  const [, ours] = versions;
  const nested = inFolders(tracksOf(merged), (track) => scalar(track, "TrackGroupId")).map(({ track }) => track);
  const tracks = nested.toSorted((a, b) => Number(isReturn(a)) - Number(isReturn(b)));
  const ordered = merged.update(TRACKS, (list) => list.withChildren(tracks));
  const complete = withSlots(withSends(ordered, ours), versions);
  const firstFree = Math.max(...versions.map((version) => numberIn(scalar(version, "LiveSet", "NextPointeeId"))));
  const { root, next } = unlinkTargets(withTrackIds(complete, ours), facts, LIVE_TARGETS, firstFree);
  const isOrphan = (node: Node) => node.isEdited && node.find("EnvelopeTarget")?.children.length === 0;
  const counted = withScalar(root, ["LiveSet", "NextPointeeId"], `${next}`);
  return counted.rewrite((node) => (isOrphan(node) ? [] : node.isEdited ? withDistinctIds(node, ours) : node));
}

function withDistinctIds(list: Node, ours: Node): Node {
  const items = list.children.filter((child) => child.fields.has("Id") && !LIVE_TARGETS.isTarget(child));
  const { numbers } = distinctNumbers(
    items,
    (item) => item.field("Id") ?? "",
    (item) => isFrom(item, ours),
  );
  return list.map((child) => (numbers.has(child) ? child.withFields({ Id: numbers.get(child) }) : child));
}

function withTrackIds(root: Node, ours: Node): Node {
  const numbered = root.update(TRACKS, (list) => withDistinctIds(list, ours));
  const byToken = new Map(tracksOf(numbered).map((track) => [track.field(ID), track]));
  return numbered.rewrite((node) => {
    const value =
      node.isEdited && (node.name === "Target" || node.name === "TrackGroupId") ? node.field("Value") : undefined;
    const track = byToken.get(tokensIn(value)[0] ?? "");
    if (value === undefined || track === undefined) return node;
    const willRenumber = (chain: Node) => repeatsIn(chain.children.map((device) => device.field("Id"))).length > 0;
    if (value.includes("/Device") && track.search(({ name }) => /(Devices|Branches)$/.test(name)).some(willRenumber)) {
      throw new Unmergeable("both sides added devices to a track whose devices another track is routed to");
    }
    return node.withFields({ Value: replaceTokens(value, () => track.field("Id") ?? "") });
  });
}

const keyedList = (fill: (entries: readonly Node[]) => Node[]) => (list: Node) =>
  list.fields.has(IS_KEYED) ? list.withChildren(fill(list.children)) : list;

/** Live does not make up what is missing, so a new entry is a copy of an old one, with new ids and no mappings. */
function blankCopy(entry: Node): Node {
  const copy = entry.rewrite((node) => {
    if (node.name.includes("KeyMidi") || isClip(node)) return [];
    return LIVE_TARGETS.isTarget(node) ? node.withFields({ Id: "", [ID]: undefined }) : node;
  });
  return copy.fields.has("Id") ? copy.withFields({ Id: "" }) : copy;
}

/** Gives every track a send to each return track. A send has the id of its entry in `SendsPre`. */
function withSends(root: Node, ours: Node): Node {
  const returns = tokensOf(tracksOf(root).filter(isReturn));
  const withModes = root.update(["LiveSet", "SendsPre"], (list) =>
    withDistinctIds(keyedList((entries) => entriesFor(entries, returns, () => undefined))(list), ours),
  );
  const idsIn = (version: Node) =>
    new Map(version.find("LiveSet", "SendsPre")?.children.map((entry) => [entry.field(ENTRY_FOR), entry.field("Id")]));
  const [was, now] = [idsIn(root), idsIn(withModes)];
  const known = tracksOf(root).flatMap((track) => track.find(...SENDS)?.children ?? []);
  const silentSend = (token: string | undefined) => {
    const template = known.find((send) => send.field(ENTRY_FOR) === token);
    if (template === undefined) return undefined;
    const silent = withScalar(blankCopy(template), ["Send", "Manual"], SILENCE).rewrite((node) => {
      if (node.name !== "FloatEvent") return node;
      return node.field("Time") === BEFORE_ALL_TIME ? node.withFields({ Value: SILENCE }) : [];
    });
    return silent.withFields({ Id: template.field("Id") });
  };
  const renumbered = (send: Node) => {
    const token = send.field(ENTRY_FOR);
    return was.get(token) === now.get(token) ? send : send.withFields({ Id: now.get(token) });
  };
  const fill = keyedList((entries) => entriesFor(entries, returns, silentSend).map(renumbered));
  return withModes.update(TRACKS, (list) => list.map((track) => track.update(SENDS, fill)));
}

/** A follow action that is switched on, or that is set to jump to a scene once it is. */
function mayJump(node: Node): boolean {
  if (node.name === "FollowActionEnabled") return node.field("Value") === "true";
  return (node.name === "FollowActionA" || node.name === "FollowActionB") && node.field("Value") === JUMP;
}

/** Gives every track a slot for each scene. */
function withSlots(root: Node, [base, ...sides]: readonly Node[]): Node {
  const scenes = tokensOf(scenesOf(root));
  const isMoved = [base, ...sides].some((one) =>
    tokensOf(scenesOf(defined(one))).some((token, at) => token !== scenes[at]),
  );
  if (isMoved && root.search(mayJump).length > 0) {
    throw new Unmergeable("scenes have moved, and follow actions name scenes by their position");
  }
  const emptySlot = (template: Node | undefined) => template && withScalar(blankCopy(template), ["HasStop"], "true");
  const fill = keyedList((entries) => entriesFor(entries, scenes, () => emptySlot(entries[0])));
  const filled = (track: Node) => slotListsOf(track).reduce((node, path) => node.update(path, fill), track);
  // Live crashes on a playing slot that is no longer there.
  const stopped = (track: Node) =>
    isMoved && numberIn(scalar(track, "SavedPlayingSlot")) >= 0 ? withScalar(track, ["SavedPlayingSlot"], "-1") : track;
  return root.update(TRACKS, (list) => list.map((track) => stopped(filled(track))));
}
