// One side can remove a track, a device or a bar while the other gives it a new use: a send, a clip, automation. That
// is one clash, and its verdict holds for the thing and for everything that refers to it.
import type { Version } from "../../midi/merge/settler.ts";
import type { Trio } from "../compare/trio.ts";
import { versionsOf } from "../compare/trio.ts";
import type { Entity } from "../model/entity.ts";
import { mentionsIn, tokensIn } from "../syntax/tokens.ts";

export class Dependencies {
  /** By token, the version that decides about its thing and its uses. */
  readonly #verdicts = new Map<string, Version>();
  /** By token, the trio that took it along when it was removed. */
  readonly #removals = new Map<string, Trio>();

  /** The tokens of what either side removed. */
  readonly #lost: ReadonlySet<string>;

  constructor(roots: Trio) {
    const [ours, theirs, base] = versionsOf(roots).map(({ node }) => mentionsIn(node).defined);
    this.#lost = new Set([...(base ?? [])].filter((token) => !ours?.has(token) || !theirs?.has(token)));
  }

  /** It grows when a merge has to be made again. */
  get count(): number {
    return this.#verdicts.size;
  }

  noteRemoval(trio: Trio): void {
    for (const token of definedBy(trio)) this.#removals.set(token, trio);
  }

  decide(trio: Trio, verdict: Version): void {
    for (const token of definedBy(trio)) if (!this.#verdicts.has(token)) this.#verdicts.set(token, verdict);
  }

  /** Whether a trio must be looked into, because it holds a removal or a verdict bears on it. */
  touches(trio: Trio): boolean {
    if (this.#lost.size > 0 && definedBy(trio).some((token) => this.#lost.has(token))) return true;
    return this.#verdicts.size > 0 && this.#verdictAmong(versionsOf(trio).flatMap(allTokensOf)) !== undefined;
  }

  /** The version that a trio must take, if a verdict says so. */
  verdictFor(trio: Trio): Version | undefined {
    if (this.#verdicts.size === 0) return undefined;
    const isRemoved = trio.ours === null || trio.theirs === null;
    return this.#verdictAmong([...versionsOf(trio).flatMap(ownUsesOf), ...(isRemoved ? definedBy(trio) : [])]);
  }

  /** The removed trios that a merged tree still needs, each with one entity that needs it. */
  stillNeeded(merged: Entity): Map<Trio, Entity> {
    const { defined: present } = mentionsIn(merged.node);
    const isLost = (token: string) => !present.has(token) && !this.#verdicts.has(token);
    const needed = new Map<Trio, Entity>();
    const visit = (entity: Entity) => {
      if (entity.role.isFiller || entity.kind === "view" || ![...mentionsIn(entity.node).used].some(isLost)) return;
      for (const token of ownUsesOf(entity).filter(isLost)) {
        const removal = this.#removals.get(token);
        if (removal !== undefined && !needed.has(removal)) needed.set(removal, entity);
      }
      for (const member of entity.members) visit(member);
    };
    visit(merged);
    return needed;
  }

  #verdictAmong(tokens: readonly string[]): Version | undefined {
    return tokens.map((token) => this.#verdicts.get(token)).find((verdict) => verdict !== undefined);
  }
}

const definedBy = (trio: Trio) => versionsOf(trio).flatMap(({ node }) => [...mentionsIn(node).defined]);

const allTokensOf = ({ node }: Entity) => [...mentionsIn(node).defined, ...mentionsIn(node).used];

/** The tokens without which the entity itself makes no sense. */
export function ownUsesOf({ role, key, node, value }: Entity): string[] {
  const isOneValue = value !== undefined || role.isAtomic;
  return [...tokensIn(key), ...tokensIn(role.owner), ...(isOneValue ? mentionsIn(node).used : [])];
}
