import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { diffSequences } from "../../../core/text/sequence-diff.ts";
import type { Entity } from "../model/entity.ts";
import type { Content } from "../model/role.ts";

/** Past this many comparisons, things that no exact hint has paired count as removed and added. */
const MAX_COMPARISONS = 250_000;
const MIN_LIKENESS = 0.5;

export type Hint = (entity: Entity) => string | undefined;

/** Works out which old member became which new one, from the surest evidence to the weakest. */
export class Matching {
  /** From old to new. */
  readonly pairs = new Map<Entity, Entity>();
  /** By old member, why its pair may be wrong. */
  readonly doubts = new Map<Entity, string>();
  /** By old clip, the new ones that were split off it. */
  readonly splits = new Map<Entity, readonly Entity[]>();
  /** A change to the notes as a whole, which notes that the other side added from that time on would have missed. */
  sweep: { readonly from: number; readonly words: string } | null = null;
  readonly #taken = new Set<Entity>();

  pair(old: Entity, now: Entity): void {
    this.pairs.set(old, now);
    this.#taken.add(now);
  }

  isPaired(entity: Entity): boolean {
    return this.pairs.has(entity) || this.#taken.has(entity);
  }

  /** Pairs those with equal hints, first with first. With `unique`, only where there is one of each. */
  byHint(olds: readonly Entity[], news: readonly Entity[], hint: Hint, { oldHint = hint, unique = false } = {}): void {
    const [left, right] = [this.#unpaired(olds), this.#unpaired(news)];
    if (left.length === 0 || right.length === 0) return;
    const within = (of: Hint) => (entity: Entity) => {
      const found = of(entity);
      return found === undefined ? undefined : `${entity.role.family} ${found}`;
    };
    const arrivals = groupBy(right, within(hint));
    for (const [found, group] of groupBy(left, within(oldHint))) {
      const others = (found !== undefined && arrivals.get(found)) || [];
      if (unique && (group.length > 1 || others.length > 1)) continue;
      for (const [at, now] of others.slice(0, group.length).entries()) this.pair(defined(group[at]), now);
    }
  }

  /** The same, but among equal ones it pairs those that are in the same place in the list. */
  byHintInOrder(olds: readonly Entity[], news: readonly Entity[], hint: Hint): void {
    const [left, right] = [this.#unpaired(olds), this.#unpaired(news)];
    if (left.length === 0 || right.length === 0) return;
    const hintsOf = (entities: readonly Entity[]) =>
      entities.map((one) => (hint(one) === undefined ? one : `${one.role.family} ${hint(one)}`));
    const end = { aStart: left.length, aEnd: 0, bEnd: 0 };
    let [i, j] = [0, 0];
    for (const { aStart, aEnd, bEnd } of [...diffSequences(hintsOf(left), hintsOf(right)), end]) {
      while (i < aStart) this.pair(defined(left[i++]), defined(right[j++]));
      [i, j] = [aEnd, bEnd];
    }
    this.byHint(olds, news, hint);
  }

  /** Pairs those that share most of their traits, the most alike first. */
  byTraits(olds: readonly Entity[], news: readonly Entity[]): void {
    const [left, right] = [this.#unpaired(olds), this.#unpaired(news)];
    if (left.length * right.length === 0 || left.length * right.length > MAX_COMPARISONS) return;
    const described = (entity: Entity) => ({
      entity,
      traits: entity.role.traits?.(entity).map((group) => new Set(group)) ?? [],
    });
    const candidates = right.map(described);
    const scored = left.map(described).flatMap((old) =>
      candidates
        .filter(({ entity }) => entity.role.family === old.entity.role.family)
        .map((now) => ({ old: old.entity, now: now.entity, score: likeness(old.traits, now.traits) }))
        .filter(({ score }) => score >= MIN_LIKENESS),
    );
    for (const { old, now } of scored.sort((a, b) => b.score - a.score)) {
      if (!this.isPaired(old) && !this.isPaired(now)) this.pair(old, now);
    }
  }

  #unpaired(entities: readonly Entity[]): Entity[] {
    return entities.filter((entity) => !this.isPaired(entity));
  }
}

/** The mean overlap of the groups, from 0 to 1. A group that is empty in both says nothing. */
export function likeness(a: readonly ReadonlySet<string>[], b: readonly ReadonlySet<string>[]): number {
  let [total, groups] = [0, 0];
  for (const [at, mine] of a.entries()) {
    const theirs = b[at] ?? new Set();
    if (mine.size + theirs.size === 0) continue;
    let shared = 0;
    for (const trait of mine) if (theirs.has(trait)) shared++;
    total += (2 * shared) / (mine.size + theirs.size);
    groups++;
  }
  return groups === 0 ? 0 : total / groups;
}

/** The notes in a thing, as traits. */
export const noteTraits = (entity: Content) =>
  entity.things(["note"]).map(({ role: { note } }) => `${note?.start} ${note?.pitch}`);
