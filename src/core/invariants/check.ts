import type { OperationContext } from "../context/operation-context.ts";
import { comparePaths } from "../disk/paths.ts";
import { resolveRevision } from "../history/revision.ts";
import type { Tree } from "../model/tree.ts";
import type { Awaitable } from "../plugin-api/contract.ts";
import { type Rule, readRules } from "./rules.ts";

export interface Finding {
  readonly address: string;
  readonly description: string;
}

/** A domain's invariants. `Subject` is what it reads from a tree, once, for all its rules. */
export interface Invariants<Subject> {
  readonly domain: string;
  readonly defaults: readonly Rule[];
  read(ctx: OperationContext, tree: Tree): Awaitable<Subject>;
  /** By `rule_type`. */
  readonly types: Readonly<Record<string, (subject: Subject, rule: Rule) => readonly Finding[]>>;
  /** How many times each rule is counted in `rules_checked`. The default is once. */
  timesChecked?(subject: Subject): number;
}

export interface CheckOptions {
  readonly commit?: string;
  /** The path of a rules file. */
  readonly rules?: string;
}

/** Runs a domain's rules on a commit, by default HEAD. */
export async function checkInvariants<Subject>(
  ctx: OperationContext,
  invariants: Invariants<Subject>,
  options: CheckOptions,
) {
  const commitId = resolveRevision(ctx.repo, options.commit ?? "HEAD");
  const rules = readRules(ctx, invariants.domain, invariants.defaults, options.rules);
  const subject = await invariants.read(ctx, ctx.repo.treeOf(commitId));
  const types = new Map(Object.entries(invariants.types));
  const violations = rules.flatMap((rule) => {
    const run = types.get(rule.rule_type);
    if (run === undefined) {
      const known = [...types.keys()].join(", ");
      ctx.task.warn(`Rule "${rule.name}" was skipped: its type "${rule.rule_type}" is none of ${known}.`);
    }
    return (run?.(subject, rule) ?? []).map((found) => ({ rule_name: rule.name, severity: rule.severity, ...found }));
  });
  violations.sort((a, b) => comparePaths(a.address, b.address) || comparePaths(a.rule_name, b.rule_name));
  return {
    commit_id: commitId,
    domain: invariants.domain,
    violations,
    rules_checked: rules.length * (invariants.timesChecked?.(subject) ?? 1),
    has_errors: violations.some(({ severity }) => severity === "error"),
    has_warnings: violations.some(({ severity }) => severity === "warning"),
  };
}
