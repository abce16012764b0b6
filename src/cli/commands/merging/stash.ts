import { subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { flag, type Input, message, operands, optional, unabbreviated, usageError, wholeNumber } from "../../inputs.ts";
import { renderChanges, viewInputs, viewParams } from "../../render/changes.ts";
import { showOutcome } from "../../render/conflicts.ts";
import { dim, plural, table, yellow } from "../../style.ts";

const index: Input<number | undefined> = {
  ...optional("[n]", "the entry, as 1 or stash@{1}; 0, the newest, by default"),
  read: ([typed]) =>
    typed === undefined ? undefined : wholeNumber(typed.replace(/^stash@\{(.*)\}$/, "$1"), "The stash"),
};

const pushInputs = {
  message: message("a label"),
  tracked_only: flag("--tracked-only", "leave new files where they are"),
  withNew: unabbreviated(flag("-u, --include-untracked", "take new files too, which is the default")),
};

export const push = defineCommand({
  summary: "Shelve uncommitted changes, new files and the stage included",
  inputs: { paths: operands("[paths...]", "only these", "file"), ...pushInputs },
  async run({ withNew, ...params }, cli) {
    if (withNew && params.tracked_only) throw usageError("Give one of -u and --tracked-only.");
    cli.show(
      await cli.call("stash.push", params),
      ({ paths, message }) => `Stashed ${plural(paths.length, "file")}: ${subjectOf(message)}`,
    );
  },
});

/** Takes no paths, so that a mistyped subcommand is an error and shelves nothing. */
export const stash = defineCommand({
  summary: "Shelve uncommitted changes, and bring them back",
  inputs: pushInputs,
  run: (params, cli) => push.run({ ...params, paths: [] }, cli),
});

export const list = defineCommand({
  summary: "List the stash, newest first",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("stash.list", params), (entries) =>
      table(
        entries.map((entry) => [
          yellow(`stash@{${entry.index}}`),
          entry.branch,
          dim(cli.zone.format(entry.created_at)),
          subjectOf(entry.message),
        ]),
      ),
    );
  },
});

export const show = defineCommand({
  summary: "Show the changes that an entry holds",
  inputs: { index, stat: flag("-s, --stat", "one line a file"), ...viewInputs },
  async run({ index, stat, ...view }, cli) {
    cli.show(
      await cli.call("stash.show", { index, stat, ...viewParams(view) }),
      (entry) => renderChanges(entry, { ...view, stat }),
      { verbatim: true },
    );
  },
});

const unstashing = (method: "stash.pop" | "stash.apply", summary: string) =>
  defineCommand({
    summary,
    inputs: { index, abort: flag("--abort", "give up one that conflicted") },
    async run(params, cli) {
      showOutcome(cli, await cli.call(method, params), "stash", ({ action, stash, paths }) =>
        stash === null
          ? "The files are as they were before."
          : `Restored ${plural(paths.length, "file")} from stash@{${stash.index}}, which is ${action === "popped" ? "dropped" : "kept"}.`,
      );
    },
  });

export const pop = unstashing("stash.pop", "Merge an entry into the working tree, and drop it");

export const apply = unstashing("stash.apply", "Merge an entry into the working tree, and keep it");

export const drop = defineCommand({
  summary: "Remove an entry; `muse undo` brings it back",
  inputs: { index },
  async run(params, cli) {
    cli.show(
      await cli.call("stash.drop", params),
      (entry) => `Dropped stash@{${entry.index}}: ${subjectOf(entry.message)}`,
    );
  },
});

export const clear = defineCommand({
  summary: "Remove every entry; `muse undo` brings them back",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("stash.clear", params), ({ dropped }) => `Dropped ${plural(dropped, "entry", "entries")}.`);
  },
});
