import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import type { Version } from "../../midi/merge/settler.ts";
import { otherSide, type Settler, SIDES } from "../../midi/merge/settler.ts";
import { AMONG_REPEATS } from "../compare/match-members.ts";
import type { Members, Trio } from "../compare/trio.ts";
import { changedBy, leadOf, membersOfTrio, trioOfRoots, versionsOf } from "../compare/trio.ts";
import { addressOf, addressWords } from "../diff/address.ts";
import { areEqual, Entity, isField } from "../model/entity.ts";
import type { Format } from "../model/format.ts";
import type { Node } from "../syntax/node.ts";
import { ID, mentionsIn, tokensIn } from "../syntax/tokens.ts";
import { arrange } from "./arrange.ts";
import { bundlesIn, splitsIn } from "./bundles.ts";
import { collisionsIn } from "./collisions.ts";
import { Dependencies, ownUsesOf } from "./dependencies.ts";
import { Disputes } from "./disputes.ts";
import { refuseRivalMoves, silencesNewNotes } from "./lost-edits.ts";
import { Timing } from "./timing.ts";

/** Merges three linked trees. Wherever a clash is left open, the result has our side. */
export function mergeTrees(format: Format, versions: readonly Node[], settler: Settler) {
  const roots = trioOfRoots(format, versions);
  const dependencies = new Dependencies(roots);
  const timing = new Timing(roots, format);
  const disputes = new Disputes(settler, timing.hasTwoTempos);
  const merger = new TreeMerger(roots, disputes, dependencies, timing);
  // A verdict on a removal bears on members that were merged before it was known.
  for (;;) {
    const known = dependencies.count;
    const merged = defined(merger.merge(roots));
    const root = new Entity(merged, format);
    for (const [removal, user] of dependencies.stillNeeded(root)) {
      const place = addressWords(addressOf(user));
      const words = (side: Side) => (removal[side] === null ? "removed" : `newly used${place && ` in ${place}`}`);
      dependencies.decide(removal, disputes.settle([removal], undefined, words));
    }
    if (dependencies.count !== known) continue;
    if (disputes.count === 0) refuseRivalMoves(roots, root);
    return { tree: merged, hadClashes: disputes.count > 0 };
  }
}

class TreeMerger {
  constructor(
    private readonly roots: Trio,
    private readonly disputes: Disputes,
    private readonly dependencies: Dependencies,
    private readonly timing: Timing,
  ) {}

  /** Null if the result lacks it. */
  merge(trio: Trio): Node | null {
    const { base, ours, theirs } = trio;
    if (leadOf(trio).kind === "view") return nodeIn(trio, "ours");
    const verdict = this.dependencies.verdictFor(trio);
    if (verdict !== undefined) return nodeIn(trio, verdict);
    if (ours === null || theirs === null) return this.#mergeOneSided(trio);
    const objection = this.#objectionTo(trio);
    if (objection !== undefined) return this.#decide(trio, this.disputes.settle([trio], objection));
    const isPlain = !this.dependencies.touches(trio);
    if (isPlain && (ours.node.isIdentical(theirs.node) || base?.node.isIdentical(theirs.node))) return ours.node;
    // After the other side moved the arrangement, even a track that it left alone must be looked into.
    if (isPlain && !this.timing.isRetimed && base?.node.isIdentical(ours.node)) return theirs.node;
    // Laying out a node again rewrites its text, which is worth it only for two real edits.
    const isOneEdit = isPlain && ours.role.fold !== undefined && !this.timing.isRetimed && defineAlike(ours, theirs);
    const whole = !isDivisible(trio) || isOneEdit ? soleEditor([trio]) : undefined;
    if (whole !== undefined) return nodeIn(trio, whole);
    return isDivisible(trio) ? this.#mergeMembers(trio) : this.#decide(trio, this.disputes.settle([trio]));
  }

  #mergeOneSided(trio: Trio): Node | null {
    const side = trio.ours === null ? "theirs" : "ours";
    const kept = trio[side];
    if (kept === null) return null;
    if (trio.base === null) {
      const objection = this.#objectionTo(trio);
      if (objection === undefined) return kept.node;
      return this.#decide(trio, this.disputes.settle([trio], objection));
    }
    if (kept.role.isFiller || !changedBy(trio, side)) {
      this.dependencies.noteRemoval(trio);
      return null;
    }
    // It went with its track or scene, and the clash is reported there.
    const ownId = kept.node.field(ID);
    const { defined: known } = mentionsIn(defined(this.roots[otherSide(side)]).node);
    const wentWith = (token: string) => token !== ownId && !known.has(token) && ownUsesOf(kept).includes(token);
    if (ownUsesOf(trio.base).some(wentWith)) return kept.node;
    return this.#decide(trio, this.disputes.settle([trio]));
  }

  /** The verdict on a thing that one side lacks, or that the file holds more than once, binds other trios too. */
  #decide(trio: Trio, verdict: Version): Node | null {
    const isRepeated = tokensIn(leadOf(trio).role.sharedClash).includes(leadOf(trio).key ?? "");
    if (trio.ours === null || trio.theirs === null || isRepeated) this.dependencies.decide(trio, verdict);
    return nodeIn(trio, verdict);
  }

  /** Why the two sides' versions cannot be combined, though they may not touch the same field. */
  #objectionTo(trio: Trio): string | undefined {
    for (const side of SIDES) {
      const [mine, other] = [trio[side], trio[otherSide(side)]];
      const otherName = this.disputes.settler.nameOf(otherSide(side));
      const retimed = this.timing.objectionTo(trio, side);
      if (retimed !== undefined) return `${otherName} ${retimed}`;
      if (mine === null || other === null || trio.base === null) continue;
      if (silencesNewNotes(trio.base, other, mine)) return `${otherName} ended the clip before the new notes`;
      const context = other.role.context;
      const isReframed = ![trio.base, mine].some(({ role }) => role.context?.value === context?.value);
      const doubt = other.role.doubt ?? trio.doubts[otherSide(side)];
      const isDoubtful = doubt !== undefined && !(doubt === AMONG_REPEATS && this.timing.isRetimedBy(otherSide(side)));
      if (!(isReframed || isDoubtful) || !changedBy(trio, side) || mine.equals(other)) continue;
      return isReframed ? `${otherName} changed its ${context?.name}` : `in ${otherName}, ${doubt}`;
    }
    return undefined;
  }

  #mergeMembers(parent: Trio): Node | null {
    const members = membersOfTrio(parent);
    const missed = this.#missedSweep(members);
    if (missed !== undefined) return nodeIn(parent, this.disputes.settle([parent], missed));
    const ours = defined(parent.ours);
    const results = new Map<Trio, Node | null>();
    const take = (trios: readonly Trio[], version: Version) => {
      for (const trio of trios) results.set(trio, nodeIn(trio, version));
    };
    for (const parts of splitsIn(members)) {
      const objection = this.#objectionTo(defined(parts[0]));
      if (objection !== undefined) take(parts, this.disputes.settle(parts, objection));
    }
    for (const bundle of bundlesIn(members.trios)) {
      const objection = bundle.map((trio) => this.#objectionTo(trio)).find((found) => found !== undefined);
      const sole = objection === undefined ? soleEditor(bundle) : undefined;
      const verdict = bundle.map((trio) => this.dependencies.verdictFor(trio)).find((found) => found !== undefined);
      take(bundle, verdict ?? sole ?? this.disputes.settle(bundle, objection));
    }
    for (const trio of members.trios) if (!results.has(trio)) results.set(trio, this.merge(trio));

    const entities = () =>
      new Map(
        members.trios.flatMap((trio) => {
          const node = results.get(trio);
          const known = versionsOf(trio).find((one) => one.node === node);
          return node ? [[trio, known ?? new Entity(node, ours.mapping, ours)]] : [];
        }),
      );
    for (const group of collisionsIn(entities(), members.trios)) {
      const verdict = this.disputes.settle(group, "together they would be in the same place");
      for (const trio of group) if (versionsOf(trio).length === 1) this.dependencies.decide(trio, verdict);
      take(group, verdict);
    }
    return assemble(parent, arrange(parent, entities(), this.disputes));
  }

  /** A side that moved or transposed a passage could not do so to the notes that the other side put into it. */
  #missedSweep({ trios, matchings }: Members): string | undefined {
    for (const side of SIDES) {
      const { sweep } = matchings[side];
      if (sweep === null || sweep.words === matchings[otherSide(side)].sweep?.words) continue;
      const isMissed = (trio: Trio) => {
        const note = trio[otherSide(side)];
        return note?.kind === "note" && trio.base === null && trio[side] === null && note.start >= sweep.from;
      };
      if (trios.some(isMissed)) return `${this.disputes.settler.nameOf(side)} ${sweep.words}`;
    }
    return undefined;
  }
}

const nodeIn = (trio: Trio, version: Version) => trio[version]?.node ?? null;

/** The side to take some trios from, unless both changed them in different ways. */
function soleEditor(trios: readonly Trio[]): Side | undefined {
  if (trios.some((trio) => !areEqual(trio.ours, trio.theirs))) {
    return SIDES.find((side) => !trios.some((trio) => changedBy(trio, otherSide(side))));
  }
  // A difference that is not compared, such as a sample's new path, is still worth keeping.
  return trios.every(({ base, ours }) => base && ours?.node.isIdentical(base.node)) ? "theirs" : "ours";
}

/** A filler is no edit, but the other side's automation may need it. */
function defineAlike(a: Entity, b: Entity): boolean {
  const [mine, other] = [mentionsIn(a.node).defined, mentionsIn(b.node).defined];
  return mine.size === other.size && [...mine].every((token) => other.has(token));
}

function isDivisible(trio: Trio): boolean {
  const { node, role } = leadOf(trio);
  const isAlike = (one: Entity) =>
    one.node.name === node.name && one.role.shape === role.shape && one.kind === role.kind;
  const isOneValue = (one: Entity) => one.role.isAtomic || one.value !== undefined || one.kind === "state";
  const versions = versionsOf(trio);
  return (trio.base !== null || role.kind === "group") && versions.every((one) => isAlike(one) && !isOneValue(one));
}

/** Our node with the merged members in it. */
function assemble(trio: Trio, members: readonly Node[]): Node {
  const { unfolded, role } = defined(trio.ours);
  const gone = [...unfolded.fields.keys()].filter((name) => name[0] !== "#").map((name) => [name, undefined]);
  const fields = members.filter(isField).map(({ name, text }) => [name.slice(1), text]);
  const node = unfolded
    .withFields(Object.fromEntries([...gone, ...fields]))
    .withChildren(members.filter((member) => !isField(member)));
  return (
    role.fold?.(
      node,
      versionsOf(trio).map((one) => one.node),
    ) ?? node
  );
}
