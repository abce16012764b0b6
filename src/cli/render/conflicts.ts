import type { Result } from "../../rpc/methods/index.ts";
import type { ConflictReport, MergeOutcome } from "../../rpc/shapes.ts";
import type { Cli, Lines } from "../cli.ts";
import { dim, quoted, red } from "../style.ts";

export function renderConflicts({ conflicts, conflict_details }: ConflictReport, advise = true): Lines {
  const details = new Map(conflict_details.map((detail) => [detail.path, detail]));
  const listed = conflicts.map((path) => [
    `  ${red(quoted(path))}${details.has(path) ? `: ${details.get(path)?.description}` : ""}`,
    details
      .get(path)
      ?.clashes.map(({ id, address, description }) => `      ${dim(`[${id}]`)} ${address}: ${description}`),
  ]);
  const hints = [
    conflict_details.some(({ markers }) => markers) && "A file with markers is resolved once you have edited them out.",
    conflict_details.some(({ markers, clashes }) => !markers && clashes.length > 0) &&
      "`muse resolve PATH --conflict ID|all` with --ours or --theirs settles clashes, and keeps all other edits.",
    "`muse resolve PATH` takes a whole file: --ours, --theirs, or --done for the one on disk.",
  ];
  return [listed, advise && hints.map((hint) => hint && dim(hint))];
}

export function howToResolve(operation: string): Lines {
  const finish =
    operation === "stash" ? "`muse stash drop`, since the entry was kept" : `\`muse ${operation} --continue\``;
  return [dim(`Then run ${finish}. \`muse ${operation === "stash" ? "stash pop" : operation} --abort\` gives up.`)];
}

function howToDropReused(operation: string, stopped: boolean, reused: readonly string[]): Lines {
  const takeBack = stopped ? `${operation === "stash" ? "stash pop" : operation} --abort` : "undo";
  const [only, other] = reused;
  const path = other === undefined && /^[\w.][\w./-]*$/.test(only ?? "") ? only : "PATH";
  return dim(
    `If that resolution is wrong, run \`muse ${takeBack}\` and \`muse rerere forget ${path}\`, then try again.`,
  );
}

/**
 * Prints the result of a command that merges, and sets the exit code if there are conflicts. `operation` is null if
 * there is nothing to continue.
 */
export function showOutcome<Shown extends MergeOutcome & { readonly action: string }>(
  cli: Cli,
  result: Shown,
  operation: string | null,
  headline: (result: Shown) => Lines,
): void {
  const conflicted = result.conflicts.length > 0;
  const stopped = result.action === "conflict";
  if (stopped) cli.exitCode = 1;
  cli.show(result, () => [
    headline(result),
    result.settled.map(({ path, strategy }) => `  ${quoted(path)}: took ${strategy}, as .museattributes says`),
    result.reused.map((path) => `  ${quoted(path)}: reused the recorded resolution`),
    result.reused.length > 0 && operation !== null && howToDropReused(operation, stopped, result.reused),
    stopped && !conflicted && operation !== null && ["Check those files.", howToResolve(operation)],
    conflicted && [
      "Conflicts:",
      renderConflicts(result, operation !== null),
      operation !== null && howToResolve(operation),
    ],
  ]);
}

export function howToFinish(operation: string): string {
  return dim(`No conflict is left. Run \`muse ${operation === "stash" ? "stash drop" : `${operation} --continue`}\`.`);
}

export function renderResolved(result: Result<"resolve">): Lines {
  return [
    result.resolved.map((path) => `Resolved ${quoted(path)}`),
    result.conflicts.length > 0 ? ["Still in conflict:", renderConflicts(result)] : howToFinish(result.operation),
  ];
}
