import type { OperationContext } from "../core/context/operation-context.ts";
import { sortedPaths } from "../core/disk/paths.ts";
import { type CheckOptions, checkInvariants } from "../core/invariants/check.ts";
import { lostReferences } from "../core/invariants/references.ts";

/** Runs the rules of the repository's domain, and in any domain looks for the files that its projects need. */
export async function checkRepository(ctx: OperationContext, options: CheckOptions) {
  const report = await checkDomain(ctx, options);
  const tree = ctx.repo.treeOf(report.commit_id);
  const users = sortedPaths([...tree.files.keys()].filter((path) => ctx.domains.hasReferences(path)));
  const lost = (await lostReferences(ctx, tree, users)).map(({ user, path, cause }) => ({
    rule_name: "files_in_use",
    severity: "warning" as const,
    address: user,
    description: `it uses ${path}, which is ${cause}`,
  }));
  return {
    ...report,
    violations: [...report.violations, ...lost],
    rules_checked: report.rules_checked + Number(users.length > 0),
    has_warnings: report.has_warnings || lost.length > 0,
  };
}

/** A domain without rules has nothing to report. */
async function checkDomain(ctx: OperationContext, options: CheckOptions) {
  const { domain } = ctx.repo;
  if (domain === "code") {
    return checkInvariants(ctx, (await import("./code/analysis/invariants.ts")).codeInvariants, options);
  }
  if (domain === "midi" || domain === "musicxml") {
    const { midiInvariants } = await import("./midi/analysis/invariants.ts");
    return checkInvariants(ctx, { ...midiInvariants(), domain }, options);
  }
  return checkInvariants(ctx, { domain, defaults: [], read: () => null, types: {} }, options);
}
