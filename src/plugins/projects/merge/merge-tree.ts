import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import type { Version } from "../../midi/merge/settler.ts";
import { otherSide, type Settler, SIDES } from "../../midi/merge/settler.ts";
import type { Trio } from "../compare/trio.ts";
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
import { Objections } from "./objections.ts";
import { refuseRivalMoves } from "./rival-moves.ts";
import { Timing } from "./timing.ts";

/** Merges three linked trees. Wherever a clash is left open, the result has our side. */
export function mergeTrees(format: Format, versions: readonly Node[], settler: Settler) {
  const roots = trioOfRoots(format, versions);
  const dependencies = new Dependencies(roots);
  const timing = new Timing(roots, format);
  const disputes = new Disputes(settler, timing.hasTwoTempos);
  const merger = new TreeMerger(roots, disputes, dependencies, timing, new Objections(settler, timing));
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
    private readonly objections: Objections,
  ) {}

  /** Null if the result lacks it. */
  merge(trio: Trio): Node | null {
    const { base, ours, theirs } = trio;
    if (leadOf(trio).kind === "view") return nodeIn(trio, "ours");
    const verdict = this.dependencies.verdictFor(trio);
    if (verdict !== undefined) return nodeIn(trio, verdict);
    if (ours === null || theirs === null) return this.#mergeOneSided(trio);
    const objection = this.objections.toTrio(trio);
    if (objection !== undefined) return this.#decide(trio, this.disputes.settle([trio], objection));
    const isFree = !this.dependencies.touches(trio);
    if (isFree && ours.node.isIdentical(theirs.node)) return ours.node;
    // After a side moved the arrangement, even a track that it left alone must be looked into.
    const isPlain = isFree && !this.timing.isRetimed;
    if (isPlain && base?.node.isIdentical(theirs.node)) return ours.node;
    if (isPlain && base?.node.isIdentical(ours.node)) return theirs.node;
    // Laying out a node again rewrites its text, which is worth it only for two real edits.
    const isOneEdit = isPlain && ours.role.fold !== undefined && defineAlike(ours, theirs);
    const whole = !isDivisible(trio) || isOneEdit ? soleEditor([trio]) : undefined;
    if (whole !== undefined) return nodeIn(trio, whole);
    return isDivisible(trio) ? this.#mergeMembers(trio) : this.#decide(trio, this.disputes.settle([trio]));
  }

  #mergeOneSided(trio: Trio): Node | null {
    const side = trio.ours === null ? "theirs" : "ours";
    const kept = trio[side];
    if (kept === null) return null;
    if (trio.base === null) {
      const objection = this.objections.toTrio(trio);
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

  #mergeMembers(parent: Trio): Node | null {
    const members = membersOfTrio(parent);
    const missed = this.objections.toNotes(members);
    if (missed !== undefined) return nodeIn(parent, this.disputes.settle([parent], missed));
    const ours = defined(parent.ours);
    const results = new Map<Trio, Node | null>();
    const take = (trios: readonly Trio[], version: Version) => {
      for (const trio of trios) results.set(trio, nodeIn(trio, version));
    };
    for (const parts of splitsIn(members)) {
      const objection = this.objections.toTrio(defined(parts[0]));
      if (objection !== undefined) take(parts, this.disputes.settle(parts, objection));
    }
    for (const bundle of bundlesIn(members.trios)) {
      const objection = bundle.map((trio) => this.objections.toTrio(trio)).find((found) => found !== undefined);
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
  const versions = versionsOf(trio).map((one) => one.node);
  return role.fold?.(node, versions) ?? node;
}
