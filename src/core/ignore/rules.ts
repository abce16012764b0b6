import { readSettingsText } from "../disk/documents.ts";
import { statIfPresent } from "../disk/files.ts";
import { childOf, foldersAbove, nameOf } from "../disk/paths.ts";
import type { Repository } from "../repository/repository.ts";
import {
  beganAsStarter,
  IGNORE_FILE,
  isUntouchedStarter,
  RULE_FILES,
  starterPatterns,
} from "../repository/starters.ts";
import type { IgnoreDefaults } from "./defaults.ts";
import { GitignoreFiles, heedsGitignore } from "./gitignore.ts";
import { readIgnoreText } from "./ignore-file.ts";
import type { Litter } from "./litter.ts";
import { LitterRules } from "./litter.ts";
import { compilePattern, type IgnorePattern } from "./pattern.ts";
import { UserPatterns } from "./user-patterns.ts";

/** Files on both lists are ignored in every domain, unless a `!` pattern includes them. */
const SECRETS = [".env", ".env.*", ".envrc", "*.pem", "*.key", "*.p12", "*.pfx"];
const OS_FILES = [".DS_Store", "Thumbs.db"];
const BUILT_IN = "built-in";

export interface IgnoreRule extends IgnorePattern {
  /** `built-in`, or the path of the file that holds it. */
  readonly source: string;
  /** A later rule has a higher number. */
  readonly order: number;
  readonly litter?: Litter;
}

/** The rule that ignores a path. Null in its place means that the path is not ignored. */
export interface IgnoreMatch {
  readonly rule: IgnoreRule;
  /**
   * Below a folder that the domain or a `.gitignore` leaves out, only a `!` pattern with a slash counts. Otherwise
   * `!.env.example` would reach into `node_modules`, and have it all scanned and watched.
   */
  readonly sealed: boolean;
}

const compileAll = (lines: readonly string[]) => lines.flatMap((line) => compilePattern(line) ?? []);

const secretPatterns = compileAll(SECRETS);
/** Nobody misses these, so a commit does not name them. */
const junkPatterns = compileAll([...OS_FILES, "._*", "*.swp", "*.swo"]);

/** Whether a file is named like a key or a password. `clean` never deletes such a file. */
export function isSecret(path: string): boolean {
  return secretPatterns.some((pattern) => pattern.matches(path, nameOf(path), false));
}

export function parseIgnoreFile(text: string, domain: string, file: string): string[] {
  return readIgnoreText(text, domain, file).lines;
}

export class IgnoreRules {
  /** Both in reverse order, because the last match wins. The rules of `.gitignore` files rank between the two. */
  readonly #builtIn: readonly IgnoreRule[];
  readonly #own: readonly IgnoreRule[];
  readonly written: UserPatterns;
  /** Equal for two sets of rules that mean the same. */
  readonly text: string;
  /** Problems in the ignore file that do not stop it from being read. */
  readonly warnings: string[] = [];

  /** `fromStarter` are the patterns among `own` that Muse put in the file. */
  constructor(
    builtIn: readonly string[],
    own: readonly string[],
    fromStarter: readonly string[] = [],
    readonly gitignore: GitignoreFiles | null = null,
    readonly litter: LitterRules | null = null,
  ) {
    const rulesOf = (lines: readonly string[], source: string, first: number) =>
      compileAll(lines)
        .map((pattern, at) => ({ ...pattern, source, order: first + at }))
        .reverse();
    this.#builtIn = rulesOf(builtIn, BUILT_IN, 0);
    this.#own = rulesOf(own, IGNORE_FILE, this.#builtIn.length + 1);
    const written = this.#own.filter(({ text }) => !fromStarter.includes(text));
    this.written = new UserPatterns(written.reverse());
    const texts = [this.#own, this.#builtIn].map((rules) => rules.map(({ text }) => text));
    this.text = JSON.stringify([texts, written.length, gitignore !== null]);
  }

  /** `known` lets a caller that keeps the `.gitignore` files and the litter up to date go on using them. */
  static read(repo: Repository, defaults: IgnoreDefaults, known?: IgnoreRules): IgnoreRules {
    const { root, domain } = repo;
    const file = `${root}/${IGNORE_FILE}`;
    const text = readSettingsText(file);
    const { lines, otherDomains } = readIgnoreText(text ?? "", domain, file);
    const starter = starterPatterns(defaults.suggested);
    // A rule file that the user has edited is tracked, even in a domain that ignores dot files.
    const edited = RULE_FILES.filter((name) => statIfPresent(`${root}/${name}`) && !isUntouchedStarter(root, name));
    const rules = new IgnoreRules(
      [
        ...defaults.skipped,
        ...SECRETS,
        ...OS_FILES,
        ...(text === null ? starter : []),
        ...edited.map((name) => `!/${name}`),
      ],
      lines,
      text !== null && beganAsStarter(text) ? starter : [],
      heedsGitignore(repo) ? (known?.gitignore ?? new GitignoreFiles(root)) : null,
      known?.litter ?? new LitterRules(root, defaults.litter),
    );
    const forOthersToo = new RegExp(`domain\\."?${domain}\\b`, "i").test(text ?? "");
    for (const other of otherDomains) {
      if (isUntouchedStarter(root, IGNORE_FILE) || (forOthersToo && defaults.knownDomains.includes(other))) continue;
      rules.warnings.push(`In ${IGNORE_FILE}, [domain.${other}] has no effect: this repository's domain is ${domain}.`);
    }
    rules.warnings.push(...rules.written.likelyMistakes(root));
    return rules;
  }

  /** Why a path is ignored, if the user did not ask for that and should be told. Null if they did. */
  implicitReason(path: string, isFolder: boolean, { rule }: IgnoreMatch): string | null {
    const nearly = this.written.nearlyIncluding(path, isFolder);
    if (nearly !== undefined) return `${nearly} differs in letter case`;
    if (rule.litter?.warning !== undefined) return rule.litter.warning;
    // A user's own folder may have an ordinary name, so that litter is named.
    const litter = this.litter?.match(path, nameOf(path), isFolder)?.litter;
    const isPlainLitter = litter !== undefined && litter.beside === undefined;
    const isJunk = isPlainLitter || junkPatterns.some((pattern) => pattern.matches(path, nameOf(path), false));
    const expected = isJunk || isFromGitignore(rule) || this.written.texts.has(rule.text) || RULE_FILES.includes(path);
    return expected ? null : `ignored by the built-in rule ${rule.text}`;
  }

  /** Matches one name. `inherited` is the result for the folder that holds it. */
  matchName(folder: string, inherited: IgnoreMatch | null, name: string, isFolder: boolean): IgnoreMatch | null {
    const path = childOf(folder, name);
    const matches = (rule: IgnoreRule) => rule.matches(path, name, isFolder);
    const decides = (rule: IgnoreRule) => (!rule.negated || overrides(rule, inherited)) && matches(rule);
    // As in git, a `.gitignore` has no say below a folder that is ignored.
    const rule =
      this.#own.find(decides) ??
      (inherited === null ? this.#gitRule(path, name, isFolder) : undefined) ??
      this.#builtIn.find(decides) ??
      (inherited === null ? this.#litterRule(path, name, isFolder) : undefined);
    if (rule === undefined) return inherited;
    if (rule.negated) return null;
    const isSkipped = () => this.#builtIn.some(matches) || this.#gitRule(path, name, isFolder)?.negated === false;
    const sealed = inherited?.sealed || (isFolder && isSkipped());
    return { rule: inherited !== null && inherited.rule.order > rule.order ? inherited.rule : rule, sealed };
  }

  matchPath(path: string, isFolder = false): IgnoreMatch | null {
    let ignoredBy: IgnoreMatch | null = null;
    let parent = "";
    for (const folder of foldersAbove(path)) {
      ignoredBy = this.matchName(parent, ignoredBy, nameOf(folder), true);
      parent = folder;
    }
    return this.matchName(parent, ignoredBy, nameOf(path), isFolder);
  }

  /** Whether nothing below this folder can be included, so that it need not be read or watched. */
  prunes(folder: string, ignoredBy: IgnoreMatch | null): boolean {
    if (ignoredBy === null) return false;
    const reaches = (rule: IgnoreRule) => rule.negated && overrides(rule, ignoredBy) && rule.reachesBelow(folder);
    return !this.#own.some(reaches) && !this.#builtIn.some(reaches);
  }

  #litterRule(path: string, name: string, isFolder: boolean): IgnoreRule | undefined {
    const found = this.litter?.match(path, name, isFolder);
    return found && { ...found.pattern, source: BUILT_IN, order: 0, litter: found.litter };
  }

  #gitRule(path: string, name: string, isFolder: boolean): IgnoreRule | undefined {
    const found = this.gitignore?.match(path, name, isFolder);
    return found && { ...found.pattern, source: found.file, order: this.#builtIn.length };
  }
}

const isFromGitignore = ({ source }: IgnoreRule) => source !== BUILT_IN && source !== IGNORE_FILE;

function overrides(negation: IgnoreRule, inherited: IgnoreMatch | null): boolean {
  return inherited === null || (negation.order > inherited.rule.order && (negation.anchored || !inherited.sealed));
}
