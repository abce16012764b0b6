import { posix } from "node:path";
import type { OperationContext } from "../../context/operation-context.ts";
import { readSettingsText } from "../../disk/documents.ts";
import { statIfPresent } from "../../disk/files.ts";
import { isSafePath } from "../../disk/paths.ts";
import { GitignoreFiles, heedsGitignore } from "../../ignore/gitignore.ts";
import { compilePattern } from "../../ignore/pattern.ts";
import { IgnoreRules, parseIgnoreFile } from "../../ignore/rules.ts";
import { readAttributes, rulesFor } from "../../merge/attributes.ts";
import { type DomainInfo, fileLevelInfo } from "../../plugin-api/capabilities.ts";
import type { DomainSchema } from "../../plugin-api/contract.ts";
import { IGNORE_FILE, starterPatterns } from "../../repository/starters.ts";

/**
 * Consults `.museignore`, or its starter if there is none, and the `.gitignore` files where they hold, but not the
 * domain's built-in rules. Paths are relative to the root.
 */
export function checkIgnore(
  { repo, ignoreDefaults }: OperationContext,
  { paths }: { readonly paths: readonly string[] },
) {
  const file = `${repo.root}/${IGNORE_FILE}`;
  const text = readSettingsText(file);
  const lines = text === null ? starterPatterns(ignoreDefaults.suggested) : parseIgnoreFile(text, repo.domain, file);
  const rules = new IgnoreRules([], lines, [], heedsGitignore(repo) ? new GitignoreFiles(repo.root) : null);
  const results = paths.map((path) => {
    const plain = posix.normalize(path).replace(/\/$/, "");
    const isFolder =
      path.endsWith("/") || (isSafePath(plain) && statIfPresent(`${repo.root}/${plain}`)?.isDirectory() === true);
    const ignoredBy = rules.matchPath(plain, isFolder);
    return { path, ignored: ignoredBy !== null, matching_pattern: ignoredBy?.rule.text ?? null };
  });
  return { domain: repo.domain, patterns_loaded: lines.filter((line) => compilePattern(line)).length, results };
}

interface AttributeOptions {
  readonly paths: readonly string[];
  readonly dimension?: string;
  readonly all_rules?: boolean;
}

/** The dimension `*` means the whole file, and so matches the rules of every dimension. */
export async function checkAttributes({ repo, domains }: OperationContext, options: AttributeOptions) {
  const dimension = options.dimension?.trim().toLowerCase() || "*";
  const { rules } = readAttributes(repo.root);
  const results = [];
  for (const path of options.paths) {
    const names = dimension === "*" ? null : namesOf(dimension, (await domains.pluginFor(path))?.schema);
    const matching = rulesFor(rules, posix.normalize(path)).filter((rule) => names?.includes(rule.dimension) ?? true);
    const [rule = null] = matching;
    results.push(
      options.all_rules
        ? { path, matching_rules: matching }
        : { path, dimension, strategy: rule?.strategy ?? "auto", rule },
    );
  }
  return { domain: repo.domain, rules_loaded: rules.length, dimension, results };
}

function namesOf(dimension: string, schema: DomainSchema | undefined): string[] {
  const spellings = schema?.dimensions.map(({ name, aliases = [] }) => [name, ...aliases]) ?? [];
  return ["*", dimension, ...(spellings.find(([name]) => name === dimension) ?? [])];
}

/** A domain in Python's terms. `info` is null for one that has no plugin here. */
export function describeDomain(domain: string, info: DomainInfo | null) {
  const { capabilities, schema } = info ?? fileLevelInfo(domain);
  return {
    domain,
    plugin_class: info && `${domain.replace(/(?:^|[-_]+)(.)/g, (_, first: string) => first.toUpperCase())}Plugin`,
    capabilities: {
      structured_merge: capabilities.includes("OT Merge"),
      crdt: capabilities.includes("CRDT"),
      rerere: false as const,
    },
    schema: { domain, ...schema, dimensions: schema.dimensions.map((dimension) => ({ ...dimension, schema: null })) },
  };
}
