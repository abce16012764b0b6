import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, operands, pathsAfterDashes, text, texts, usageError } from "../../inputs.ts";
import { renderChanges, renderNames, viewInputs, viewParams, warnOfPartialPatch } from "../../render/changes.ts";

export const diff = defineCommand({
  summary: "Compare a commit with the working tree, the stage or another commit",
  inputs: {
    operands: operands(
      "[revisions...]",
      "from and to, or a range; HEAD and the working tree by default",
      "revision-or-file",
    ),
    paths: pathsAfterDashes("only these files, folders or globs"),
    from: text("-f, --from <revision>", "the older side", "revision"),
    to: text("-t, --to <revision>", "the newer side", "revision"),
    path: texts("-p, --path <path>", "only this file or folder; may be repeated", "file"),
    staged: flag(["--staged", "--cached"], "compare with the stage"),
    unstaged: flag("--unstaged", "compare the stage with the working tree"),
    stat: flag("--stat", "one line a file"),
    nameOnly: flag("--name-only", "only the paths"),
    nameStatus: flag("--name-status", "only the paths, each after A, D, M or R and a tab"),
    svg: text("--svg <file>", "draw the changes to MIDI files as a piano roll; - is standard output", "file"),
    ...viewInputs,
  },
  // With no path after it, -p is git's flag for a patch, which is the default.
  rewrite: (args) => args.filter((arg, at) => arg !== "-p" || /^[^-]/.test(args[at + 1] ?? "")),
  inClient: ({ svg }) => svg !== undefined,
  async run({ operands, paths, path, from, to, staged, unstaged, svg, stat, nameOnly, nameStatus, ...view }, cli) {
    for (const typed of path) await refuseRevision(cli, typed);
    const comparison = { operands, from, to, staged, unstaged, paths: [...paths, ...path] };
    if (svg !== undefined) return (await import("../../roll/write-picture.ts")).writePicture(cli, comparison, svg);
    const names = nameOnly ?? nameStatus;
    const result = await cli.call("diff", { ...comparison, stat: stat ?? names, ...viewParams(view) });
    if (names) cli.show(result, () => renderNames(result, nameStatus === true));
    else cli.show(result, () => renderChanges(result, { ...view, stat }), { verbatim: true });
    if (!names && !stat) warnOfPartialPatch(cli, result, view);
  },
});

/** git's `diff -p HEAD~1` would otherwise select a path that does not exist, and print nothing. */
async function refuseRevision(cli: Cli, typed: string): Promise<void> {
  if (existsSync(resolve(cli.cwd, typed))) return;
  const ref = typed.split(/\.{2,3}/).find(Boolean);
  if (ref === undefined || !(await cli.call("plumbing.rev-parse", { ref }).catch(() => null))) return;
  throw usageError(
    `-p is short for --path, and "${typed}" is a revision.`,
    `For its patch, run \`muse diff ${typed}\`. For a file of that name, put -- before it.`,
  );
}
