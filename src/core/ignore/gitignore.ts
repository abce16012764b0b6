import { readFileSync } from "node:fs";
import { checkSettingsSize } from "../disk/documents.ts";
import { childOf, isSafePath, parentOf } from "../disk/paths.ts";
import { readStable } from "../disk/read-stable.ts";
import { isMissing, systemCode } from "../errors.ts";
import { readConfig } from "../repository/config.ts";
import type { Repository } from "../repository/repository.ts";
import { parseTruth } from "../repository/user-settings.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import { decodeText } from "../text/text.ts";
import { compilePattern, type IgnorePattern, patternProblem } from "./pattern.ts";

export const GITIGNORE_FILE = ".gitignore";
export const GITIGNORE_KEY = "core.gitignore";

/** Whether `.gitignore` files hold here: as the setting says, or else as the repository was made. */
export function heedsGitignore(repo: Repository): boolean {
  try {
    return parseTruth(readConfig(repo).values.get(GITIGNORE_KEY) ?? "") ?? repo.madeWithGitignore;
  } catch {
    // The commands that need the settings report what is wrong with them. A prompt has to work meanwhile.
    return repo.madeWithGitignore;
  }
}

interface Loaded {
  readonly text: string;
  /** In reverse order, because the last match wins. */
  readonly patterns: readonly IgnorePattern[];
  readonly warnings: readonly string[];
}

const NO_FILE: Loaded = { text: "", patterns: [], warnings: [] };

/** The `.gitignore` files of a working tree. Each is read when it is first needed, and again only by `refresh`. */
export class GitignoreFiles {
  readonly #byFolder = new Map<string, Loaded>();

  constructor(private readonly root: string) {}

  /** The pattern that decides about a path, from the nearest file that has one. */
  match(path: string, name: string, isFolder: boolean): { pattern: IgnorePattern; file: string } | undefined {
    for (let folder = parentOf(path); ; folder = parentOf(folder)) {
      const below = folder === "" ? path : path.slice(folder.length + 1);
      const pattern = this.#loaded(folder).patterns.find((one) => one.matches(below, name, isFolder));
      if (pattern !== undefined) return { pattern, file: childOf(folder, GITIGNORE_FILE) };
      if (folder === "") return undefined;
    }
  }

  /** Reads a folder's file again, if it `exists`. True if that changes rules which may have been used. */
  refresh(folder: string, exists: boolean): boolean {
    const known = this.#byFolder.get(folder);
    const loaded = exists ? this.#read(folder, known) : NO_FILE;
    this.#byFolder.set(folder, loaded);
    return known !== undefined && known.text !== loaded.text;
  }

  forget(folder: string): void {
    this.#byFolder.delete(folder);
  }

  warnings(): string[] {
    return [...this.#byFolder.values()].flatMap(({ warnings }) => warnings);
  }

  #loaded(folder: string): Loaded {
    const loaded = this.#byFolder.get(folder) ?? this.#read(folder);
    this.#byFolder.set(folder, loaded);
    return loaded;
  }

  /** As in git, a file that is a link or cannot be read has no effect, and is warned of. */
  #read(folder: string, known?: Loaded): Loaded {
    const path = childOf(folder, GITIGNORE_FILE);
    const unused = (cause: string) => ({ ...NO_FILE, warnings: [`${path} has no effect: ${cause}.`] });
    let bytes: Buffer;
    try {
      const stats = isSafePath(path) ? statWorkingFile(this.root, path) : undefined;
      if (stats === undefined) return NO_FILE;
      if (stats.isSymbolicLink()) return unused("it is a symlink");
      checkSettingsSize(`${this.root}/${path}`, stats.size);
      bytes = readStable(`${this.root}/${path}`, (fd) => readFileSync(fd)).value;
    } catch (error) {
      if (systemCode(error) === undefined) throw error;
      return isMissing(error) ? NO_FILE : unused("it cannot be read");
    }
    const lines = decodeText(bytes)?.lines;
    if (lines === undefined) return unused("it is not text");
    const text = Buffer.from(lines.join(""), "latin1").toString();
    return text === known?.text ? known : compile(path, text);
  }
}

/** Only a line feed ends a line. Lists for macOS hold `Icon\r\r`, which must not ignore a folder called `Icon`. */
function compile(path: string, text: string): Loaded {
  const patterns: IgnorePattern[] = [];
  const warnings: string[] = [];
  for (const line of text.split(/\r?\n/).filter((one) => !one.startsWith("#"))) {
    const problem = patternProblem(line);
    const pattern = problem === null ? compilePattern(line) : null;
    if (problem !== null) warnings.push(`In ${path}, ${problem}, and has no effect.`);
    if (pattern !== null) patterns.push(pattern);
  }
  return { text, patterns: patterns.reverse(), warnings };
}
