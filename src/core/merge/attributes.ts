import * as z from "zod";
import { fnmatch } from "../../common/fnmatch.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { keysInLowerCase, parseToml, readSettingsText } from "../disk/documents.ts";
import type { DomainSchema, Strategy } from "../plugin-api/contract.ts";
import { ATTRIBUTES_FILE } from "../repository/starters.ts";

const word = z.string().normalize("NFKC").trim().toLowerCase();
const wholeNumber = z.preprocess((value) => (/^\s*[+-]?\d+\s*$/.test(String(value)) ? Number(value) : value), z.int());

const metaSchema = z.looseObject({ domain: word.optional() });
const ruleSchema = z.looseObject({
  path: z.string(),
  dimension: word,
  strategy: word.pipe(z.enum(["auto", "ours", "theirs", "union", "base", "manual"])),
  comment: z.string().default(""),
  priority: wholeNumber.default(0),
});

// Strict, since a misspelt table would otherwise drop its rules without a word. Python allows other keys inside one.
const attributesSchema = z.preprocess(
  keysInLowerCase,
  z.strictObject({
    meta: z.preprocess(keysInLowerCase, metaSchema).optional(),
    rules: z.array(z.preprocess(keysInLowerCase, ruleSchema)).default([]),
  }),
);

export interface Rule {
  readonly path_pattern: string;
  readonly dimension: string;
  readonly strategy: Strategy;
  readonly comment: string;
  readonly priority: number;
  readonly source_index: number;
}

export interface Attributes {
  readonly domain?: string;
  /** In the order that they are tried. */
  readonly rules: Rule[];
  readonly warnings: string[];
}

export function readAttributes(root: string): Attributes {
  const file = `${root}/${ATTRIBUTES_FILE}`;
  const { meta, rules } = parseToml(readSettingsText(file) ?? "", attributesSchema, file);
  return {
    ...(meta?.domain && { domain: meta.domain }),
    rules: rules
      .map(({ path, dimension, strategy, comment, priority }, source_index) => ({
        path_pattern: path,
        dimension,
        strategy,
        comment,
        priority,
        source_index,
      }))
      .sort((a, b) => b.priority - a.priority),
    warnings: [
      ...unknownKeys(meta ?? {}, metaSchema, "[meta]"),
      ...rules.flatMap((rule, at) => unknownKeys(rule, ruleSchema, `rule ${at + 1}`)),
    ],
  };
}

function unknownKeys(table: object, { shape }: z.ZodObject, place: string): string[] {
  const known = Object.keys(shape);
  return Object.keys(table)
    .filter((key) => !known.includes(key))
    .map((key) => `In ${ATTRIBUTES_FILE}, the key "${key}" of ${place} has no effect. Use ${known.join(", ")}.`);
}

/** The rules for a merge. Warns if they were written for another domain. */
export function mergeRules({ repo, task }: Pick<OperationContext, "repo" | "task">): Rule[] {
  const { domain, rules, warnings } = readAttributes(repo.root);
  for (const warning of warnings) task.warn(warning);
  if (domain !== undefined && domain !== repo.domain) {
    task.warn(`${ATTRIBUTES_FILE} is for the domain "${domain}", but this repository's is "${repo.domain}".`);
  }
  return rules;
}

export function rulesFor(rules: readonly Rule[], path: string): Rule[] {
  return rules.filter((rule) => matchesPath(rule.path_pattern, path));
}

/**
 * Matches a rule's pattern. Patterns written as for an ignore file, a shell or Windows would match nothing, so they are
 * also tried in normalised form.
 */
export function matchesPath(pattern: string, path: string): boolean {
  if (fnmatch(pattern, path)) return true;
  const meant = pattern
    .trim()
    .replaceAll("\\", "/")
    .replace(/^\.?\//, "")
    .replace(/\/$/, "/*");
  // `**/` stands for any number of folders, none included.
  return [meant, meant.replace(/(^|\/)\*\*\//g, "$1")].some((other) => other !== pattern && fnmatch(other, path));
}

/** The strategy that one path's rules give for a dimension. A rule may name the dimension by an alias. */
export function strategyFor(rules: readonly Rule[], dimension: string, schema?: DomainSchema): Strategy {
  const names = ["*", dimension, ...(schema?.dimensions.find(({ name }) => name === dimension)?.aliases ?? [])];
  return rules.find((rule) => names.includes(rule.dimension))?.strategy ?? "auto";
}

export function ruleForAll(strategy: Strategy): Rule {
  return { path_pattern: "*", dimension: "*", strategy, comment: "", priority: 0, source_index: 0 };
}
