import type { Cli, Lines } from "../cli.ts";
import { flag } from "../inputs.ts";

export const quiet = flag("-q, --quiet", "print nothing; the exit code tells");

/** Shows the result of a check, and makes the exit code say whether it passed. */
export function showVerdict<Result>(
  cli: Cli,
  result: Result,
  { passed, quiet }: { readonly passed: boolean; readonly quiet: boolean | undefined },
  render: (result: Result) => Lines,
): void {
  if (!passed) cli.exitCode = 1;
  if (!quiet) cli.show(result, render);
}
