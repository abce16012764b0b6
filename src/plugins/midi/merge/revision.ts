import { groupBy } from "../../../common/group-by.ts";
import type { Match } from "../compare/match.ts";
import type { Part } from "../compare/parts.ts";
import { Wholesale } from "../compare/wholesale.ts";
import { type Change, type Changes, changesOf } from "../diff/changes.ts";
import type { Note } from "../model/notes.ts";

/** What one side did to the base. The costlier readings are made only if the other side's edits call for them. */
export class Revision {
  #changes: Changes | undefined;
  #wholesale: Wholesale | undefined;
  #touched: Map<Part | undefined, Change<Note>[]> | undefined;

  constructor(readonly match: Match) {}

  get changes(): Changes {
    this.#changes ??= changesOf(this.match);
    return this.#changes;
  }

  get wholesale(): Wholesale {
    this.#wholesale ??= new Wholesale(this.match);
    return this.#wholesale;
  }

  /** Whether most notes of a base part were edited in timing or velocity, as by humanising or quantising. */
  isReplayed(part: Part): boolean {
    const isTouched = ({ expected, after }: Change<Note>) =>
      expected && after && (expected.start !== after.start || expected.velocity !== after.velocity);
    this.#touched ??= groupBy(this.changes.notes.filter(isTouched), ({ item }) => this.match.before.partOf(item));
    return 2 * (this.#touched.get(part)?.length ?? 0) > part.notes.length;
  }
}
