import * as z from "zod";
import { isPlainObject, parseToml, readSettingsText } from "../disk/documents.ts";
import { fnmatch } from "../fnmatch.ts";
import type { DomainSchema, Strategy } from "../plugin/contract.ts";
import type { Workspace } from "../workspace.ts";

export const ATTRIBUTES_FILE = ".museattributes";

const word = z.string().normalize("NFKC").trim().toLowerCase();
const wholeNumber = z.preprocess((value) => (/^\s*[+-]?\d+\s*$/.test(String(value)) ? Number(value) : value), z.int());

/** Other keys are allowed in a rule, so `Priority` would otherwise be passed over without a word. */
const keysInLowerCase = (table: unknown) =>
  isPlainObject(table)
    ? Object.fromEntries(Object.entries(table).map(([key, value]) => [key.toLowerCase(), value]))
    : table;

// Strict, since a misspelt table would otherwise drop its rules without a word.
const attributesSchema = z.strictObject({
  meta: z.object({ domain: word.optional() }).optional(),
  rules: z
    .array(
      z.preprocess(
        keysInLowerCase,
        z.object({
          path: z.string(),
          dimension: word,
          strategy: word.pipe(z.enum(["auto", "ours", "theirs", "union", "base", "manual"])),
          comment: z.string().default(""),
          priority: wholeNumber.default(0),
        }),
      ),
    )
    .default([]),
});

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
}

export function readAttributes(root: string): Attributes {
  const file = `${root}/${ATTRIBUTES_FILE}`;
  const { meta, rules } = parseToml(readSettingsText(file) ?? "", attributesSchema, file);
  return {
    ...(meta?.domain && { domain: meta.domain }),
    rules: rules
      .map(({ path, ...rest }, source_index) => ({ path_pattern: path, ...rest, source_index }))
      .sort((a, b) => b.priority - a.priority),
  };
}

/** The rules for a merge. Warns if they were written for another domain. */
export function mergeRules({ repo, task }: Pick<Workspace, "repo" | "task">): Rule[] {
  const { domain, rules } = readAttributes(repo.root);
  if (domain !== undefined && domain !== repo.domain) {
    task.warn(`${ATTRIBUTES_FILE} is for the domain "${domain}", but this repository's is "${repo.domain}".`);
  }
  return rules;
}

export function rulesFor(rules: readonly Rule[], path: string): Rule[] {
  return rules.filter((rule) => fnmatch(rule.path_pattern, path));
}

/** What the rules of one path say for a dimension, which they may call by an alias. */
export function strategyFor(rules: readonly Rule[], dimension: string, schema?: DomainSchema): Strategy {
  const names = ["*", dimension, ...(schema?.dimensions.find(({ name }) => name === dimension)?.aliases ?? [])];
  return rules.find((rule) => names.includes(rule.dimension))?.strategy ?? "auto";
}
