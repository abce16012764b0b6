import { defineCommand } from "../../cli/command.ts";
import { flag, operands, text, usageError } from "../../cli/inputs.ts";
import { dim, quoted } from "../../cli/style.ts";
import { renderConflicts } from "../../render/conflicts.ts";

export const resolve = defineCommand({
  summary: "Settle a conflict by taking a side, or the file as it now is",
  inputs: {
    paths: operands("<paths...>", "conflicted files, or folders that hold them", "file"),
    ours: flag("--ours", "take our version of the whole file"),
    theirs: flag("--theirs", "take their version of the whole file"),
    done: flag("--done", "take the file as it is on disk"),
    conflict: text("--conflict <id>", "take the side for one conflict inside the file, or for all; other edits stay"),
    force: flag("--force", "with --done, accept a file that still has markers"),
  },
  async run({ ours, theirs, done, ...params }, cli) {
    const [take, other] = ([ours && "ours", theirs && "theirs", done && "done"] as const).filter(
      (side) => side !== undefined,
    );
    if (take === undefined || other !== undefined) throw usageError("Give one of --ours, --theirs and --done.");
    cli.show(await cli.call("resolve", { ...params, take }), (result) => [
      result.resolved.map((path) => `Resolved ${quoted(path)}`),
      result.conflicts.length > 0
        ? ["Still in conflict:", renderConflicts(result)]
        : dim(
            `No conflict is left. Run \`muse ${result.operation === "stash" ? "stash drop" : `${result.operation} --continue`}\`.`,
          ),
    ]);
  },
});
