import type { OperationContext } from "../../context/operation-context.ts";
import { factsOf } from "../../errors.ts";
import { IgnoreRules } from "../../ignore/rules.ts";
import { readAttributes } from "../../merge/attributes.ts";
import { examineAttributes } from "../../merge/ineffective-rules.ts";
import { readConfig } from "../../repository/config.ts";
import { readHead } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { listWorktrees } from "../linked-worktrees/registry.ts";

interface Finding {
  readonly check: string;
  readonly level: "ok" | "warning" | "problem";
  readonly message: string;
  readonly fix: string | null;
}

/** Runs the quick checks on a repository. `verify` is the slow one, which reads all content. */
export async function examineRepository(ctx: OperationContext) {
  const { repo } = ctx;
  const unreadable = (check: string, ...reads: (() => unknown)[]) => reads.flatMap((read) => failureOf(check, read));
  const orAllWell = (check: string, message: string, found: Finding[]): Finding[] =>
    found.length > 0 ? found : [{ check, level: "ok", message, fix: null }];
  const head = unreadable("repository", () => repo.treeOf(readHead(repo).commitId));
  const settings = unreadable(
    "settings",
    () => readConfig(repo),
    () => IgnoreRules.read(repo, { skipped: [], suggested: [], litter: [], gitignore: false, knownDomains: [] }),
    () => readAttributes(repo.root),
  );
  if (head.length + settings.length === 0) settings.push(...(await ruleFindings(ctx)));
  const list = unreadable("links", () => listWorktrees({ repo }));
  return {
    findings: [
      ...orAllWell("repository", `${repo.root} is a ${repo.domain} repository, and HEAD can be read.`, head),
      ...orAllWell("settings", "config.toml, .museignore and .museattributes can be read.", settings),
      ...orAllWell("links", "Every worktree is where it is listed.", list.length > 0 ? list : linkFindings(repo)),
    ],
  };
}

async function ruleFindings(ctx: OperationContext): Promise<Finding[]> {
  await ctx.worktree.changes();
  const warnings = [...(await ctx.worktree.omissions()).warnings, ...(await examineAttributes(ctx)).warnings];
  return warnings.map((message) => ({ check: "settings", level: "warning", message, fix: "Correct that file." }));
}

function failureOf(check: string, read: () => unknown): Finding[] {
  try {
    read();
    return [];
  } catch (error) {
    const { message, hints } = factsOf(error);
    return [{ check, level: "problem", message, fix: hints.join(" ") }];
  }
}

function linkFindings(repo: Repository): Finding[] {
  const all = listWorktrees({ repo });
  const findings: Finding[] = [];
  const add = (level: Finding["level"], message: string, fix: string) =>
    findings.push({ check: "links", level, message, fix });
  if (!all.some(({ is_current }) => is_current)) {
    add("problem", `The repository does not list ${repo.root}.`, "Run `muse worktree repair` here.");
  }
  const holders = new Map<string | null, string>();
  for (const { path, state, branch } of all) {
    if (state === "missing") {
      add(
        "warning",
        `The worktree ${path} is gone.`,
        "Run `muse worktree prune`, or if it moved, `muse worktree repair` in its new place.",
      );
    } else if (state === "unlinked") {
      add(
        "warning",
        `${path} does not link to this repository.`,
        "If the repository moved, run `muse worktree repair`. Otherwise `muse worktree remove` takes it off the list.",
      );
    } else if (state !== "bare" && branch !== null) {
      const other = holders.get(branch);
      if (other !== undefined)
        add(
          "problem",
          `"${branch}" is checked out at both ${other} and ${path}.`,
          "Run `muse checkout --detach` in one of them.",
        );
      holders.set(branch, path);
    }
  }
  return findings;
}
