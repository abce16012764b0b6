import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import type { Values } from "../../command.ts";
import { defineCommand } from "../../command.ts";
import { flag, operands, usageError } from "../../inputs.ts";
import { green, plural, quoted } from "../../style.ts";

export const addInputs = {
  paths: operands("[paths...]", "files, folders or globs; the whole tree by default", "file"),
  update: flag("-u, --update", "only tracked files, deletions included"),
  all: flag("-A, --all", "new files as well, which is the default"),
  dry_run: flag("-n, --dry-run", "only list what would be staged"),
  patch: flag("-p, --patch", "choose hunk by hunk"),
  verbose: flag("-v, --verbose", "name each file"),
};

export const add = defineCommand({
  summary: "Stage files, so that the next commit records only those",
  inputs: addInputs,
  inClient: ({ patch }) => patch === true,
  async run(values, cli) {
    const { paths, update, dry_run } = checkedAdd(values);
    const pick = async () =>
      (await import("./pick-hunks.ts")).pickHunks(cli, await cli.call("code.hunks", { paths, update }));
    const result = await cli.call("code.add", values.patch ? { picks: await pick() } : { paths, update, dry_run });
    cli.show(result, () => renderStaged(result, values.verbose));
  },
});

export function checkedAdd(values: Values<typeof addInputs>): Values<typeof addInputs> {
  if (values.all && values.update)
    throw usageError("-A stages new files and -u leaves them out.", "Give one of the two.");
  if (values.patch && values.dry_run)
    throw usageError("-p has no dry run.", "`muse diff --unstaged --text` shows the hunks.");
  return values;
}

export function renderStaged({ staged, unstaged, dry_run }: Result<"code.add">, verbose?: boolean): Lines {
  return [
    (verbose || dry_run) && staged.map(({ mode, path }) => `${green(mode)} ${quoted(path)}`),
    unstaged.map((path) => `${quoted(path)} is as in HEAD, and ${dry_run ? "would leave" : "left"} the stage.`),
    staged.length > 0
      ? `${dry_run ? "Would stage" : "Staged"} ${plural(staged.length, "file")}.`
      : unstaged.length === 0 && "Nothing to stage.",
  ];
}

export const reset = defineCommand({
  summary: "Take files out of the stage, and leave the working tree alone",
  inputs: { paths: operands("[paths...]", "files, folders or globs, after an optional HEAD; all by default", "file") },
  async run({ paths }, cli) {
    const result = await cli.call("code.reset", { paths: paths[0] === "HEAD" ? paths.slice(1) : paths });
    cli.show(result, ({ unstaged }) =>
      unstaged.length === 0 ? "Nothing to unstage." : unstaged.map((path) => `Unstaged ${quoted(path)}`),
    );
  },
});
