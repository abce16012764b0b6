import type { OperationContext } from "../../../core/context/operation-context.ts";
import { highestBump } from "../../../core/diff/describe.ts";
import { messageOf, refusal } from "../../../core/errors.ts";
import { diffTrees } from "../../../core/model/tree.ts";
import { editedPairs } from "../diff/symbol-edits.ts";
import { changedSources, filtersOf, reportSymbol, type Selection, sourcesIn, treeAt } from "./sources.ts";

const MAX_MATCHING_MS = 5000;

export async function listSymbols(
  ctx: OperationContext,
  selection: Selection,
  worthParsing?: (text: string) => boolean,
) {
  const { wantsPath, wantsKind } = filtersOf(ctx, selection);
  const { commitId, tree } = treeAt(ctx, selection.commit);
  const symbols: ReturnType<typeof reportSymbol>[] = [];
  for await (const file of sourcesIn(ctx, tree, wantsPath, worthParsing)) {
    for (const symbol of file.outline.symbols.filter(wantsKind)) symbols.push(reportSymbol({ file, symbol }));
  }
  return { commit_id: commitId, symbols };
}

/** Symbols by name, in any letter case. */
export async function grep(
  ctx: OperationContext,
  options: Selection & { readonly pattern: string; readonly regex?: boolean },
) {
  const { pattern, regex } = options;
  const lower = pattern.toLowerCase();
  const expression = regex ? compile(pattern) : null;
  // Any other name may be spelt differently in the file, as a heading with markup is.
  const isWord = !regex && /^\w+$/.test(pattern) && !"default".includes(lower);
  const all = await listSymbols(ctx, options, isWord ? (text) => text.toLowerCase().includes(lower) : undefined);
  const tooSlow = {
    code: "pattern-too-slow",
    message: `Matching /${pattern}/ took too long.`,
    hints: ["Simplify the pattern."],
  };
  const symbols = await ctx.task.withDeadline(MAX_MATCHING_MS, tooSlow, () =>
    all.symbols.filter(({ name, qualified_name }) =>
      expression ? expression.test(name) : (lower.includes(".") ? qualified_name : name).toLowerCase().includes(lower),
    ),
  );
  return { ...all, symbols };
}

function compile(pattern: string): RegExp {
  try {
    return new RegExp(pattern, "i");
  } catch (error) {
    throw refusal(
      "usage",
      `${messageOf(error)}.`,
      "Correct the pattern, or leave out --regex to search for it as it is.",
    );
  }
}

/** The public symbols of a commit, or with `diff` how they changed since another. */
export async function apiSurface(ctx: OperationContext, options: Selection & { readonly diff?: string }) {
  if (options.diff === undefined) {
    const all = await listSymbols(ctx, options);
    return { ...all, symbols: all.symbols.filter((symbol) => symbol.public && symbol.kind !== "impl") };
  }
  const { wantsPath, wantsKind } = filtersOf(ctx, options);
  const [older, newer] = [treeAt(ctx, options.diff), treeAt(ctx, options.commit)];
  const changed = diffTrees(older.tree, newer.tree).filter(({ path }) => wantsPath(path));
  const { files, unreadable } = await changedSources(ctx, ctx.repo.objects, changed);
  for (const { path, reason } of unreadable) ctx.task.warn(`${path} is left out: ${reason}.`);
  const changes = editedPairs(files)
    .map(({ edit }) => edit)
    .filter((edit) => wantsKind(edit) && (edit.bump === "minor" || edit.bump === "major"));
  return {
    commit_id: newer.commitId,
    symbols: [],
    diff: { from: older.commitId, changes, sem_ver_bump: highestBump(changes.map(({ bump }) => bump)) },
  };
}
