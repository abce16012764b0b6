// A merge rule that can never apply does harm in silence: the merge that it was meant to hold back goes through.

import type { OperationContext } from "../context/operation-context.ts";
import { foldersAbove, foldName, nameOf } from "../disk/paths.ts";
import type { Tree } from "../model/tree.ts";
import type { DomainPlugin } from "../plugin-api/contract.ts";
import type { Domains } from "../plugin-api/domains.ts";
import { readHead } from "../repository/refs.ts";
import { ATTRIBUTES_FILE } from "../repository/starters.ts";
import { matchesPath, type Rule, readAttributes } from "./attributes.ts";

/** A rebase merges many times by one set of rules. */
const checked = new WeakSet<readonly Rule[]>();

export async function warnOfIneffectiveRules(
  ctx: OperationContext,
  rules: readonly Rule[],
  trees: readonly Tree[],
): Promise<void> {
  if (rules.length === 0 || checked.has(rules)) return;
  checked.add(rules);
  const paths = trees.flatMap(({ files }) => [...files.keys()]);
  for (const warning of await ineffectiveRules(ctx, rules, paths)) ctx.task.warn(warning);
}

/** The rules of the worktree, with every warning about them, judged by the files of HEAD and the new ones. */
export async function examineAttributes(ctx: OperationContext) {
  const { repo, worktree } = ctx;
  const { warnings, ...attributes } = readAttributes(repo.root);
  if (attributes.rules.length === 0) return { attributes, warnings };
  const { dirty } = await worktree.changes();
  const paths = [...repo.treeOf(readHead(repo).commitId).files.keys(), ...dirty.keys()];
  return { attributes, warnings: [...warnings, ...(await ineffectiveRules(ctx, attributes.rules, paths))] };
}

async function ineffectiveRules(
  { repo, domains }: OperationContext,
  rules: readonly Rule[],
  paths: readonly string[],
): Promise<string[]> {
  const warnings = [];
  for (const rule of rules) {
    const problems = [pathProblem(repo.root, rule.path_pattern, paths), await dimensionProblem(domains, rule, paths)];
    for (const problem of problems) {
      if (problem !== null)
        warnings.push(`Rule ${rule.source_index + 1} of ${ATTRIBUTES_FILE} has no effect: ${problem}.`);
    }
  }
  return warnings;
}

/** A pattern may be for files that are yet to come, so only a near miss is reported. */
function pathProblem(root: string, pattern: string, paths: readonly string[]): string | null {
  if (paths.some((path) => matchesPath(pattern, path))) return null;
  if (/^$|^~\/|(^|\/)\.\.\//.test(pattern) || pattern.startsWith(`${root}/`))
    return `"${pattern}" is no path from the root`;
  if (/\{.*,.*\}|[,;] *\*|^!/.test(pattern))
    return `"${pattern}" is read as one pattern, with no list or negation in it`;
  const folded = foldName(pattern);
  const otherCase = paths.find((path) => matchesPath(folded, foldName(path)));
  if (otherCase !== undefined) return `"${pattern}" differs from ${otherCase} in letter case or accents`;
  const folder = [...new Set(paths.flatMap(foldersAbove))].find((path) => matchesPath(folded, foldName(path)));
  if (folder !== undefined) return `"${pattern}" is a folder, whose files are "${folder}/*"`;
  const deeper = paths.find((path) => matchesPath(`*/${folded}`, foldName(path)));
  return deeper === undefined ? null : `"${pattern}" counts from the root, and so misses ${deeper}`;
}

async function dimensionProblem(domains: Domains, rule: Rule, paths: readonly string[]): Promise<string | null> {
  const { path_pattern: pattern, dimension } = rule;
  if (dimension === "*") return null;
  const has = (plugin: DomainPlugin | null) =>
    plugin?.schema.dimensions.some(({ name, aliases = [] }) => name === dimension || aliases.includes(dimension));
  const plugins = new Set([await domains.pluginFor(pattern)]);
  const endings = new Set<string>();
  for (const path of paths) {
    const ending = nameOf(path).replace(/^[^.]*/, "");
    if (endings.has(ending) || !matchesPath(pattern, path)) continue;
    endings.add(ending);
    const plugin = await domains.pluginFor(path);
    if (has(plugin)) return null;
    plugins.add(plugin);
  }
  // Such a pattern fits files of any type, and those of the repository's own domain may be yet to come.
  if (/[*/]$/.test(pattern)) plugins.add(await domains.ownPlugin());
  if ([...plugins].some(has)) return null;
  const known = new Set([...plugins].flatMap((plugin) => plugin?.schema.dimensions.map(({ name }) => name) ?? []));
  return `"${pattern}" has no dimension "${dimension}". Use ${['"*"', ...known].join(", ")}`;
}
