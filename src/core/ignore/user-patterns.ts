import { foldersAbove, foldName, nameOf } from "../disk/paths.ts";
import { IGNORE_FILE } from "../repository/starters.ts";
import { compilePattern, type IgnorePattern } from "./pattern.ts";

const FROM_THE_ROOT = "Write the path from the root, as in /renders/";

/** Ways to write a pattern that git and Muse accept, and that do not match what their writer meant. */
const COMMON_MISTAKES: readonly (readonly [pattern: RegExp, advice: string])[] = [
  [/(^!?|\/)\.\.?\/|^!?~\//, FROM_THE_ROOT],
  [/\w\\[\w*]|\\$/, "Write / between folders"],
  [/^\s/, "The space before it counts as part of the name"],
  [/\s#/, "A comment needs a line of its own"],
  [/\{[^{}]*,[^{}]*\}/, "Braces list nothing here, so write a pattern for each"],
  [/\*\.\w+[,; ] *\*\./, "Write each pattern on a line of its own"],
  [/^(["']).*\1,?$/, "The quotes count as part of the name"],
];

/** A file or folder, with the parts that patterns are matched against. */
function subjectAt(path: string, isFolder: boolean) {
  const folded = foldName(path);
  return { path, name: nameOf(path), isFolder, folded, foldedName: nameOf(folded) };
}

type Subject = ReturnType<typeof subjectAt>;

interface Written {
  readonly exact: IgnorePattern;
  /** The same in one letter case and Unicode form. */
  readonly folded: IgnorePattern;
}

function nearlyMatches({ exact, folded }: Written, subject: Subject): boolean {
  const { path, name, isFolder } = subject;
  return folded.matches(subject.folded, subject.foldedName, isFolder) && !exact.matches(path, name, isFolder);
}

/** The ignore patterns that the user wrote, and the ways in which they miss what they were meant for. */
export class UserPatterns {
  readonly texts: ReadonlySet<string>;
  readonly #excluding: Written[] = [];
  readonly #negated: Written[] = [];

  constructor(patterns: readonly IgnorePattern[]) {
    this.texts = new Set(patterns.map(({ text }) => text));
    for (const exact of patterns) {
      const folded = compilePattern(foldName(exact.text)) ?? exact;
      (exact.negated ? this.#negated : this.#excluding).push({ exact, folded });
    }
  }

  /** A warning for each pattern that is unlikely ever to match. */
  likelyMistakes(root: string): string[] {
    return [...this.texts].flatMap((text) => {
      const isAbsolute = text.replace(/^!/, "").startsWith(`${root}/`);
      const advice = isAbsolute ? FROM_THE_ROOT : COMMON_MISTAKES.find(([slip]) => slip.test(text))?.[1];
      return advice === undefined ? [] : `In ${IGNORE_FILE}, the pattern ${text} is unlikely to match. ${advice}.`;
    });
  }

  /** A `!` pattern that would include this ignored path if letter case did not matter. */
  nearlyIncluding(path: string, isFolder: boolean): string | undefined {
    if (this.#negated.length === 0) return undefined;
    const subject = subjectAt(path, isFolder);
    return this.#negated.find((pattern) => nearlyMatches(pattern, subject))?.exact.text;
  }

  /** A warning for each pattern that only just fails to leave out one of these tracked files. */
  nearMisses(paths: readonly string[]): string[] {
    if (this.#excluding.length === 0) return [];
    const folders = [...new Set(paths.flatMap(foldersAbove))].map((folder) => subjectAt(folder, true));
    const subjects = [...folders, ...paths.map((path) => subjectAt(path, false))];
    return this.#excluding.flatMap((pattern) => {
      const { text } = pattern.exact;
      const misses = ({ path }: Subject) => `In ${IGNORE_FILE}, the pattern ${text} misses ${path}`;
      const namesake = subjects.find(
        ({ path, name, isFolder }) => name === text && !pattern.exact.matches(path, name, isFolder),
      );
      if (namesake !== undefined) return `${misses(namesake)}. Write \\[ for a bracket in a name.`;
      const missed = subjects.find((subject) => nearlyMatches(pattern, subject));
      return missed === undefined ? [] : `${misses(missed)}, which differs in letter case or accents.`;
    });
  }
}
