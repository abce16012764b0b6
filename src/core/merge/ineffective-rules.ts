// Warns about merge rules that can never apply. Such a rule fails silently: the merge that it should hold back goes
// through.

import type { OperationContext } from "../context/operation-context.ts";
import { foldersAbove, foldName, nameOf } from "../disk/paths.ts";
import type { Tree } from "../model/tree.ts";
import type { DomainPlugin } from "../plugin-api/contract.ts";
import type { Domains } from "../plugin-api/domains.ts";
import { readHead } from "../repository/refs.ts";
import { ATTRIBUTES_FILE } from "../repository/starters.ts";
import { matchesPath, type Rule, readAttributes } from "./attributes.ts";

/** Each set of rules is checked once, because a rebase merges many times with the same set. */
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

/** The worktree's rules, with all warnings about them. They are checked against the files in HEAD and the new files. */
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

/** Only a near miss is reported, because a pattern may be meant for files that do not exist yet. */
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
  // Such a pattern matches files of any type, including files of the repository's own domain that do not exist yet.
  if (/[*/]$/.test(pattern)) plugins.add(await domains.ownPlugin());
  if ([...plugins].some(has)) return null;
  const known = new Set([...plugins].flatMap((plugin) => plugin?.schema.dimensions.map(({ name }) => name) ?? []));
  return `"${pattern}" has no dimension "${dimension}". Use ${['"*"', ...known].join(", ")}`;
}
