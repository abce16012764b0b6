import { readdirSync } from "node:fs";
import { defined } from "../../common/defined.ts";
import { parentOf } from "../disk/paths.ts";
import { systemCode } from "../errors.ts";
import { sameItems } from "../text/diff3.ts";
import type { IgnorePattern } from "./pattern.ts";
import { compilePattern } from "./pattern.ts";
/** What a program leaves beside a user's work. It is ignored in every domain, in any letter case. */
export interface Litter {
  readonly pattern: string;
  /** For an ordinary name: the ending of the file, in lower case, that must be in the same folder. */
  readonly beside?: string;
  /** What the user should know when a commit leaves it out. */
  readonly warning?: string;
}

/** Matches litter in a working tree. A folder is listed when first needed, and is kept up to date by `refresh`. */
export class LitterRules {
  readonly #rules: readonly { litter: Litter; tail: string }[];
  readonly #compiled = new Map<Litter, IgnorePattern>();
  readonly #endings: readonly string[];
  /** By folder, those of the endings that a name in it has. */
  readonly #present = new Map<string, readonly string[]>();

  constructor(
    private readonly root: string,
    litter: readonly Litter[],
  ) {
    this.#endings = [...new Set(litter.flatMap(({ beside }) => beside ?? []))];
    // Nearly every name fails on the fixed end of a pattern, so most patterns are never even compiled.
    const tailOf = (pattern: string) =>
      pattern
        .toLowerCase()
        .replace(/\/$/, "")
        .replace(/^.*[*/]/s, "");
    this.#rules = litter.map((one) => ({ litter: one, tail: tailOf(one.pattern) }));
  }

  match(path: string, name: string, isFolder: boolean): { litter: Litter; pattern: IgnorePattern } | undefined {
    const lower = name.toLowerCase();
    const found = this.#rules.find(
      ({ litter, tail }) =>
        lower.endsWith(tail) &&
        this.#patternOf(litter).matches(path.toLowerCase(), lower, isFolder) &&
        (litter.beside === undefined || this.#endingsIn(parentOf(path)).includes(litter.beside)),
    );
    return found && { litter: found.litter, pattern: this.#patternOf(found.litter) };
  }

  /** Whether a file of this name, by coming or going, could change a match that was made in its folder. */
  dependsOn(folder: string, name: string): boolean {
    return this.#present.has(folder) && this.#endingsAmong([name]).length > 0;
  }

  /** Takes a folder's new listing. True if that changes a match which was made. */
  refresh(folder: string, names: readonly string[]): boolean {
    const known = this.#present.get(folder);
    if (known === undefined) return false;
    const endings = this.#endingsAmong(names);
    this.#present.set(folder, endings);
    return !sameItems(known, endings);
  }

  forget(folder: string): void {
    this.#present.delete(folder);
  }

  #patternOf(litter: Litter): IgnorePattern {
    const text = litter.pattern;
    const pattern = this.#compiled.get(litter) ?? { ...defined(compilePattern(text.toLowerCase()) ?? undefined), text };
    this.#compiled.set(litter, pattern);
    return pattern;
  }

  #endingsIn(folder: string): readonly string[] {
    const endings = this.#present.get(folder) ?? this.#endingsAmong(this.#namesIn(folder));
    this.#present.set(folder, endings);
    return endings;
  }

  #endingsAmong(names: readonly string[]): string[] {
    return this.#endings.filter((ending) => names.some((name) => name.slice(-ending.length).toLowerCase() === ending));
  }

  #namesIn(folder: string): string[] {
    try {
      return readdirSync(`${this.root}/${folder}`);
    } catch (error) {
      if (systemCode(error) === undefined) throw error;
      return [];
    }
  }
}
