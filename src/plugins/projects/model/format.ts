import type { Reference } from "../../../core/plugin-api/contract.ts";
import type { Node } from "../syntax/node.ts";
import type { Mapping } from "./entity.ts";

/** One version of a project, as its format reads it. */
export interface Document {
  readonly root: Node;
  /** Versions merge only if they agree on this, such as "Live 12.0_12300". */
  readonly schema: string;
  /** The program to open a merged file in, if Muse's merges are not tested against it. */
  readonly untestedIn?: string;
  /** Writes another tree with this file's container, encoding and line ends. */
  write(root: Node): Uint8Array;
}

export interface Format extends Mapping {
  readonly name: string;
  readonly description: string;
  /** Throws with the reason, as a clause. */
  read(bytes: Uint8Array): Document;
  /** The cost of a diff, in bytes of a Live set. In the other formats, more of the text has to be compared. */
  weigh(bytes: Uint8Array): number;
  /** Replaces positions and counters by tokens. It gets one version, or a base and one or two edits of it. */
  link(roots: readonly Node[]): Node[];
  /** Numbers a merged tree again. It throws `Unmergeable` if the result could not be trusted. */
  unlink(merged: Node, merge: MergeFacts): Node;
  /** The invariants that a file breaks: a clause for each breach, the same for breaches of one kind. */
  faults(root: Node): string[];
  /** For a format that places clips in seconds: a text that changes when the tempo does. */
  tempoOf?(root: Node): string;
  samples?(bytes: Uint8Array): Reference[];
}

export interface MergeFacts {
  /** The linked base, ours and theirs. */
  readonly versions: readonly [Node, Node, Node];
  /** Whether there was any clash, settled or not. */
  readonly hadClashes: boolean;
}

/** The whole file must conflict. The message is a clause that says why. */
export class Unmergeable extends Error {}

/** Turns the offenders against each invariant into the list that `faults` gives. */
export function breaches(offenders: Readonly<Record<string, readonly unknown[]>>): string[] {
  return Object.entries(offenders).flatMap(([clause, found]) => found.map(() => clause));
}
