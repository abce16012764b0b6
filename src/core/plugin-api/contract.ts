export type Awaitable<T> = T | Promise<T>;

/** How much a change matters to those who depend on the work. */
export type Bump = "none" | "patch" | "minor" | "major";

/** What `.museattributes` asks for. */
export type Strategy = "auto" | "ours" | "theirs" | "union" | "base" | "manual";

export type Side = "ours" | "theirs";

/** One aspect of a file that `.museattributes` can set a strategy for. */
export interface Dimension {
  readonly name: string;
  readonly description: string;
  readonly aliases?: readonly string[];
  /** False where a conflict here puts the rest of the file in doubt. */
  readonly independent?: boolean;
}

export interface DomainSchema {
  readonly description: string;
  readonly version: string;
  /** The shape of a file as a whole; "set" by default. */
  readonly topLevel?: "sequence" | "set" | "map" | "tree" | "tensor";
  readonly dimensions: readonly Dimension[];
  /** False where a merge by line would break a file. One that the plugin cannot read is then merged as a whole. */
  readonly lineMerge?: boolean;
}

/** One change in the form that Python Muse reads in a commit's `structured_delta`. */
export type StoredOp = { readonly address: string } & (
  | { op: "insert" | "delete"; position: number | null; content_id: string; content_summary: string }
  | {
      op: "replace";
      position: number | null;
      old_content_id: string;
      new_content_id: string;
      old_summary: string;
      new_summary: string;
    }
  | { op: "patch"; child_ops: readonly StoredOp[]; child_domain: string; child_summary: string; from_address?: string }
);

/** How one version of a file differs from another. */
export interface Delta<Edit> {
  /** Every difference, as JSON values. `apply` takes these. */
  readonly edits: readonly Edit[];
  /** The large changes that the edits add up to, as JSON values. They describe, and are not applied. */
  readonly outline?: readonly unknown[];
  /** One line, such as "2 notes changed". */
  readonly summary: string;
  /** The change in the domain's words, with wholesale edits summed up. */
  readonly lines: readonly string[];
  /** The same with nothing summed up, where that differs. */
  readonly detail?: readonly string[];
  readonly bump: Bump;
  /** The addresses of what made the bump major. */
  readonly breaking?: readonly string[];
  /** Why the plugin cannot describe this change, as for a syntax error. Lines are shown instead. */
  readonly unreadable?: string;
  /** What a commit records of the change. */
  readonly stored?: { readonly domain: string; readonly ops: readonly StoredOp[] };
}

export interface ChangedFile<State, Edit> {
  readonly path: string;
  readonly before: State;
  readonly after: State;
  readonly delta: Delta<Edit>;
}

export interface Clash {
  /** Identifies the clash. It must be stable for the same three versions, so that the user can pick a side by it. */
  readonly id: string;
  readonly dimension: string;
  /** Where, in the domain's words. */
  readonly address: string;
  readonly description: string;
}

export interface MergeOptions {
  readonly path: string;
  /** The strategy of the first rule that matches this file and dimension, by name or alias. */
  strategyFor(dimension: string): Strategy;
  /** The sides that the user has picked, by clash id. A clash with a pick is settled, and is not reported. */
  readonly choices: ReadonlyMap<string, Side>;
  /** What the user calls each side, such as its branch, for the descriptions of clashes. */
  readonly names?: Readonly<Record<Side, string>>;
}

export interface Merged<State> {
  /** All clean edits, with our side of each clash. Null hands the file to the line merge and its markers. */
  readonly state: State | null;
  readonly clashes: readonly Clash[];
  /** What to tell the user after the merge, in whole sentences. */
  readonly notice?: string;
}

/** Another file that a file needs, such as a sample. */
export interface Reference {
  /** From the folder of the file that needs it, or absolute. Either kind of slash will do. */
  readonly path: string;
  /** Where else the program would find it. */
  readonly alternatives?: readonly string[];
}

/** One side of a merge, with the edits that lead to it from the base. */
export interface Edited<State, Edit> {
  readonly state: State;
  readonly edits: readonly Edit[];
}

export interface Transformed<Edit, State = never> {
  /** Their clean edits, as they apply to our state. Null hands the file to the line merge and its markers. */
  readonly edits: readonly Edit[] | null;
  /**
   * The merged state, for a plugin whose edits leave out layout that the merge should keep. If given, it is used
   * instead of `edits`.
   */
  readonly state?: State;
  readonly clashes: readonly Clash[];
}

/** A part of the state that is a CRDT. Muse joins it after the rest has merged, so `merge` leaves it as ours. */
export interface Replicated<State, Value = unknown> {
  readonly name: string;
  /** The dimension of the schema that it belongs to. */
  readonly dimension: string;
  /** Values that mean the same must be deeply equal. */
  read(state: State): Value;
  write(state: State, value: Value): State;
  /** Commutative, associative and idempotent. */
  join(a: Value, b: Value): Value;
}

/** Teaches Muse what is in one kind of file. A plugin sees bytes and states, never the disk. */
export interface DomainPlugin<State = unknown, Edit = unknown> {
  readonly name: string;
  readonly schema: DomainSchema;
  /** Throws, with the reason, for a file that it cannot read. Such a file is versioned as plain bytes or lines. */
  deserialize(bytes: Uint8Array, path: string): Awaitable<State>;
  serialize(state: State): Awaitable<Uint8Array>;
  diff(before: State, after: State): Awaitable<Delta<Edit>>;
  apply(state: State, edits: readonly Edit[]): Awaitable<State>;
  /** `base` is null when both sides added the file. */
  merge(base: State | null, ours: State, theirs: State, options: MergeOptions): Awaitable<Merged<State>>;
  /** Operation-level merge ("OT Merge"): rewrites their edits to follow ours. Preferred wherever there is a base. */
  transform?(
    base: State,
    ours: Edited<State, Edit>,
    theirs: Edited<State, Edit>,
    options: MergeOptions,
  ): Awaitable<Transformed<Edit, State>>;
  /** The parts that merge by joining ("CRDT"). */
  readonly crdt?: readonly Replicated<State>[];
  /** Revises the deltas of files that changed together, in the same order, as when a symbol moves between two. */
  relate?(files: readonly ChangedFile<State, Edit>[]): Awaitable<readonly Delta<Edit>[]>;
  /** The state of a file with nothing in it. With this, added and removed files are described by their content. */
  empty?(path: string): Awaitable<State>;
  /**
   * The cost of reading and comparing a file, as bytes of plain XML. With this, a commit does not wait for a long
   * parse.
   */
  weigh?(bytes: Uint8Array): Awaitable<number>;
  /** The files that this one needs. `commit` and `check` warn of those that are not in the repository. */
  references?(bytes: Uint8Array): Awaitable<readonly Reference[]>;
}
