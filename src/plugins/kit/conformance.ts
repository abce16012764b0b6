import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../core/errors.ts";
import type { DomainPlugin, Merged, MergeOptions, Side } from "../../core/plugin-api/contract.ts";
import { editedFrom, mergeStates } from "../../core/plugin-api/merge-states.ts";
import { shapeFaults } from "./shape.ts";

export interface Sample {
  readonly path: string;
  /** A file, and then at least two edits of it. Every two edits are merged, so include some that clash. */
  readonly versions: readonly (Uint8Array | string)[];
  /** False where the plugin writes these files in another layout than they have here. */
  readonly exact?: boolean;
  /** False where edits leave layout out. Applying them must then give the same content, if not the same bytes. */
  readonly exactEdits?: boolean;
}

export type Law =
  | "contract"
  | "round trip"
  | "empty diff"
  | "apply diff"
  | "merge identity"
  | "merge symmetry"
  | "clashes"
  | "transform"
  | "crdt"
  | "purity";

export interface Violation {
  readonly law: Law;
  /** Such as "a.fasta, versions 1 and 2". The first version is 0. */
  readonly where: string;
  readonly message: string;
}

/** Tests a plugin against the laws that Muse relies on, and returns those that it breaks. */
export async function checkConformance<State, Edit>(
  plugin: DomainPlugin<State, Edit>,
  samples: readonly Sample[],
): Promise<Violation[]> {
  if (samples.length === 0 || samples.some(({ versions }) => versions.length < 3)) {
    throw new RangeError("Give at least one sample, each with a file and at least two edits of it.");
  }
  const violations = shapeFaults(plugin).map((message): Violation => ({ law: "contract", where: "plugin", message }));
  if (violations.length > 0) return violations;
  for (const sample of samples) violations.push(...(await new Trial(plugin, sample).run()));
  return violations;
}

interface Version<State> {
  readonly number: number;
  readonly state: State;
  /** As the plugin writes it. States are compared by their bytes. */
  readonly bytes: Buffer;
}

function demand(holds: boolean, otherwise: string): asserts holds {
  if (!holds) throw new Error(otherwise);
}

class Trial<State, Edit> {
  readonly #violations: Violation[] = [];

  constructor(
    private readonly plugin: DomainPlugin<State, Edit>,
    private readonly sample: Sample,
  ) {}

  async run(): Promise<Violation[]> {
    const versions: Version<State>[] = [];
    for (const [number, content] of this.sample.versions.entries()) {
      await this.#check("round trip", [{ number }], async () => {
        versions.push({ number, ...(await this.#roundTrip(Buffer.from(content))) });
      });
    }
    const [base, ...edits] = versions;
    if (base === undefined || this.#violations.length > 0) return this.#violations;
    for (const one of versions) {
      await this.#check("empty diff", [one], () => this.#emptyDiff(one));
      for (const other of versions) await this.#check("apply diff", [one, other], () => this.#applyDiff(one, other));
    }
    for (const ours of edits) {
      await this.#check("merge identity", [ours], () => this.#identity(base, ours));
      for (const theirs of edits.filter((other) => other !== ours)) {
        const pair = [ours, theirs];
        await this.#check("merge symmetry", pair, () => this.#symmetry(base, ours, theirs));
        await this.#check("clashes", pair, () => this.#clashes(base.state, ours, theirs));
        await this.#check("clashes", pair, () => this.#clashes(null, ours, theirs));
        await this.#check("transform", pair, () => this.#transform(base.state, ours.state, theirs.state));
        for (const third of versions)
          await this.#check("crdt", [...pair, third], () => this.#joins(ours, theirs, third));
      }
    }
    for (const one of versions) {
      await this.#check("purity", [one], async () =>
        demand(await this.#is(one.state, one), "a call changed a state that it was given"),
      );
    }
    return this.#violations;
  }

  async #check(law: Law, about: readonly { number: number }[], attempt: () => Promise<void>): Promise<void> {
    try {
      await attempt();
    } catch (error) {
      const numbers = about.map(({ number }) => number).join(" and ");
      const where = `${this.sample.path}, version${about.length > 1 ? "s" : ""} ${numbers}`;
      this.#violations.push({ law, where, message: messageOf(error) });
    }
  }

  async #bytesOf(state: State): Promise<Buffer> {
    const bytes = await this.plugin.serialize(state);
    demand(bytes instanceof Uint8Array, "serialize must give a Uint8Array");
    return Buffer.from(bytes);
  }

  async #is(state: State, { bytes }: { bytes: Buffer }): Promise<boolean> {
    return bytes.equals(await this.#bytesOf(state));
  }

  async #reaches(applied: State, goal: State): Promise<boolean> {
    if (this.sample.exactEdits === false) return (await this.plugin.diff(applied, goal)).edits.length === 0;
    return this.#is(applied, { bytes: await this.#bytesOf(goal) });
  }

  #options(choices = new Map<string, Side>()): MergeOptions {
    return { path: this.sample.path, strategyFor: () => "auto", choices };
  }

  #merge(base: State | null, ours: State, theirs: State, choices?: Map<string, Side>) {
    return mergeStates(this.plugin, base, ours, theirs, this.#options(choices));
  }

  /** A merge in a form that can be compared. */
  async #outcome({ state, clashes }: Merged<State>) {
    return { bytes: state === null ? null : await this.#bytesOf(state), ids: clashes.map(({ id }) => id).sort() };
  }

  async #roundTrip(given: Buffer) {
    const { path, exact = true } = this.sample;
    const state = await this.plugin.deserialize(given, path);
    const bytes = await this.#bytesOf(state);
    demand(!exact || bytes.equals(given), "serialize does not give back the bytes that deserialize read");
    demand(await this.#is(await this.plugin.deserialize(bytes, path), { bytes }), "a second round changes the bytes");
    return { state, bytes };
  }

  async #emptyDiff({ state, bytes }: Version<State>) {
    const { edits, bump, unreadable } = await this.plugin.diff(
      state,
      await this.plugin.deserialize(bytes, this.sample.path),
    );
    // A delta marked `unreadable` makes no claim about the content.
    demand(bump === "none" || unreadable !== undefined, `writing a file and reading it again is a ${bump} change`);
    demand(edits.length === 0 || this.sample.exact === false, "a file differs from itself");
  }

  async #applyDiff(before: Version<State>, after: Version<State>) {
    const { edits } = await this.plugin.diff(before.state, after.state);
    const applied = await this.plugin.apply(before.state, JSON.parse(JSON.stringify(edits)));
    demand(
      await this.#reaches(applied, after.state),
      "the edits, sent through JSON and applied to the first, miss the second",
    );
  }

  async #identity({ state: base }: Version<State>, edit: Version<State>) {
    for (const [ours, theirs, who] of [
      [edit.state, base, "only our side"],
      [base, edit.state, "only their side"],
      [edit.state, edit.state, "both sides"],
    ] as const) {
      const { state, clashes } = await this.#merge(base, ours, theirs);
      demand(clashes.length === 0, `an edit that ${who} made clashes`);
      demand(state === null || (await this.#is(state, edit)), `an edit that ${who} made is not the result`);
    }
  }

  async #symmetry(base: Version<State>, ours: Version<State>, theirs: Version<State>) {
    const forth = await this.#outcome(await this.#merge(base.state, ours.state, theirs.state));
    const back = await this.#outcome(await this.#merge(base.state, theirs.state, ours.state));
    demand(forth.ids.length > 0 === back.ids.length > 0, "the merge is clean in one direction only");
    if (forth.ids.length > 0 || ours.bytes.equals(theirs.bytes)) return;
    const keeps = (a: Version<State>, b: Version<State>) => forth.bytes?.equals(a.bytes) && back.bytes?.equals(b.bytes);
    // Sides that differ only in layout may each keep their own.
    const differ = (await this.plugin.diff(ours.state, theirs.state)).bump !== "none";
    demand(!(differ && (keeps(ours, theirs) || keeps(theirs, ours))), "one side is dropped, and no clash is reported");
  }

  async #clashes(base: State | null, { state: ours }: Version<State>, { state: theirs }: Version<State>) {
    const merged = await this.#merge(base, ours, theirs);
    const outcome = await this.#outcome(merged);
    const again = await this.#outcome(await this.#merge(base, ours, theirs));
    demand(isDeepStrictEqual(outcome, again), "the same merge gives another result or other clash ids a second time");
    demand(new Set(outcome.ids).size === outcome.ids.length, "two clashes have one id");
    if (outcome.bytes !== null) await this.plugin.deserialize(outcome.bytes, this.sample.path);
    for (const { dimension } of merged.clashes) {
      const known = this.plugin.schema.dimensions.some(({ name }) => name === dimension);
      demand(known, `a clash is in the dimension "${dimension}", which the schema lacks`);
    }
    for (const side of ["ours", "theirs"] as const) {
      const choices = new Map(outcome.ids.map((id) => [id, side]));
      const { clashes } = await this.#merge(base, ours, theirs, choices);
      demand(!clashes.some(({ id }) => choices.has(id)), `a clash is still reported after the user picks ${side}`);
    }
  }

  async #transform(base: State, ours: State, theirs: State) {
    const { plugin } = this;
    if (plugin.transform === undefined) return;
    const sides = [await editedFrom(plugin, base, ours), await editedFrom(plugin, base, theirs)] as const;
    const { edits, state, clashes } = await plugin.transform(base, ...sides, this.#options());
    const applied = edits && (await plugin.apply(ours, edits));
    if (applied !== null && state !== undefined) {
      demand(await this.#reaches(applied, state), "the edits do not lead to the state that comes with them");
    }
    const byEdits = await this.#outcome({ state: edits && (state ?? applied), clashes });
    const byStates = await this.#outcome(await plugin.merge(base, ours, theirs, this.#options()));
    demand(isDeepStrictEqual(byEdits, byStates), "transform and merge disagree");
  }

  async #joins(first: Version<State>, second: Version<State>, third: Version<State>) {
    for (const part of this.plugin.crdt ?? []) {
      const [a, b, c] = [first, second, third].map(({ state }) => part.read(state));
      const equal = (x: unknown, y: unknown, fault: string) =>
        demand(isDeepStrictEqual(x, y), `${part.name}: ${fault}`);
      equal(part.join(a, b), part.join(b, a), "join is not commutative");
      equal(part.join(part.join(a, b), c), part.join(a, part.join(b, c)), "join is not associative");
      equal(part.join(a, a), a, "join is not idempotent");
      equal(part.read(part.write(first.state, b)), b, "read does not give what write was given");
    }
  }
}
