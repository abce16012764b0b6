import * as z from "zod";
import { badSettings, parseToml, readSettingsText } from "../disk/documents.ts";
import { childOf, foldersAbove, nameOf } from "../disk/paths.ts";
import { compilePattern, type IgnorePattern, patternProblem } from "./ignore-pattern.ts";

export const IGNORE_FILE = ".museignore";

/** Both lists are left out in every domain unless a `!` pattern asks for them. */
const SECRETS = [".env", ".env.*", ".envrc", "*.pem", "*.key", "*.p12", "*.pfx"];
const LITTER = [".DS_Store", "Thumbs.db"];

export interface IgnoreRule extends IgnorePattern {
  readonly source: "built-in" | typeof IGNORE_FILE;
  readonly order: number;
}

/** Why a path is ignored. Null where it is not. */
export interface Verdict {
  readonly rule: IgnoreRule;
  /**
   * Below a folder that the domain skips, only a `!` pattern with a slash counts. Otherwise `!.env.example` would
   * reach into `node_modules`, and have it all scanned and watched.
   */
  readonly sealed: boolean;
}

const secretPatterns = SECRETS.flatMap((line) => compilePattern(line) ?? []);

/** Whether a file is named like a key or a password, which is never deleted along with others. */
export function isSecret(path: string): boolean {
  return secretPatterns.some((pattern) => pattern.matches(path, nameOf(path), false));
}

const patterns = z.strictObject({ patterns: z.array(z.string()).default([]) });
const ignoreSchema = z.strictObject({ global: patterns.optional(), domain: z.record(z.string(), patterns).optional() });

/** A table header or an assignment; neither is a likely pattern. */
const LOOKS_LIKE_TOML = /^\s*(\[\s*["']?(global|domain)\b|[\w."]*patterns"?\s*=)/im;

export function parseIgnoreFile(text: string, domain: string, file: string): string[] {
  let lines = text.split("\n");
  if (LOOKS_LIKE_TOML.test(text)) {
    const tables = parseToml(text, ignoreSchema, file);
    lines = [...(tables.global?.patterns ?? []), ...(tables.domain?.[domain]?.patterns ?? [])];
  }
  const problem = lines.map((line) => (line.startsWith("#") ? null : patternProblem(line))).find(Boolean);
  if (problem) throw badSettings(file, problem);
  return lines;
}

export class IgnoreRules {
  /** Last first, since the last match wins. */
  readonly #rules: IgnoreRule[] = [];
  /** Equal for two sets of rules that mean the same. */
  readonly text: string;

  constructor(builtIn: readonly string[], own: readonly string[]) {
    const add = (lines: readonly string[], source: IgnoreRule["source"]) => {
      for (const pattern of lines.map(compilePattern)) {
        if (pattern !== null) this.#rules.unshift({ ...pattern, source, order: this.#rules.length });
      }
    };
    add(builtIn, "built-in");
    add(own, IGNORE_FILE);
    this.text = JSON.stringify(this.#rules.map(({ text }) => text));
  }

  /** `skipped` is what the repository's domain leaves out. */
  static read(root: string, domain: string, skipped: readonly string[]): IgnoreRules {
    const file = `${root}/${IGNORE_FILE}`;
    return new IgnoreRules(
      [...skipped, ...SECRETS, ...LITTER],
      parseIgnoreFile(readSettingsText(file) ?? "", domain, file),
    );
  }

  /** Judges one name, given the verdict on its folder. */
  judge(folder: string, inherited: Verdict | null, name: string, isFolder: boolean): Verdict | null {
    const path = childOf(folder, name);
    const matches = (rule: IgnoreRule) => rule.matches(path, name, isFolder);
    const rule = this.#rules.find((rule) => (!rule.negated || overrides(rule, inherited)) && matches(rule));
    if (rule === undefined) return inherited;
    if (rule.negated) return null;
    const sealed =
      inherited?.sealed || (isFolder && this.#rules.some((other) => other.source === "built-in" && matches(other)));
    return { rule: inherited !== null && inherited.rule.order > rule.order ? inherited.rule : rule, sealed };
  }

  judgePath(path: string, isFolder = false): Verdict | null {
    let verdict: Verdict | null = null;
    let parent = "";
    for (const folder of foldersAbove(path)) {
      verdict = this.judge(parent, verdict, nameOf(folder), true);
      parent = folder;
    }
    return this.judge(parent, verdict, nameOf(path), isFolder);
  }

  /** Whether nothing below this folder can be included, so that it need not be read or watched. */
  prunes(folder: string, verdict: Verdict | null): boolean {
    if (verdict === null) return false;
    return !this.#rules.some((rule) => rule.negated && overrides(rule, verdict) && rule.reachesBelow(folder));
  }
}

function overrides(negation: IgnoreRule, inherited: Verdict | null): boolean {
  return inherited === null || (negation.order > inherited.rule.order && (negation.anchored || !inherited.sealed));
}
