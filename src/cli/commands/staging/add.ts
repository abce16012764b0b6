import { defineCommand } from "../../command.ts";
import { flag, operands, usageError } from "../../inputs.ts";
import { howToFinish } from "../../render/conflicts.ts";
import { plural, quoted } from "../../style.ts";
import { addInputs, checkedAdd, add as codeAdd, renderStaged } from "../code/stage.ts";

export const add = defineCommand({
  summary: "Stage files, or mark their conflicts as settled",
  inputs: {
    ...addInputs,
    paths: operands("[paths...]", "files, folders or globs; with -A, -u or -p, the whole tree by default", "file"),
    force: flag("-f, --force", "take ignored files, and files that still have conflict markers"),
  },
  inClient: ({ patch }) => patch === true,
  async run({ force, ...values }, cli) {
    const { paths, update, all, patch, dry_run, verbose } = checkedAdd(values);
    if (patch) return codeAdd.run(values, cli);
    if (paths.length === 0 && !update && !all)
      throw usageError("Nothing was named, so nothing was staged.", "`muse add .` stages this folder.");
    cli.show(await cli.call("add", { paths, update, force, dry_run }), (result) => {
      const { operation, resolved, staged, conflicts } = result;
      if (operation === null) return renderStaged(result, verbose);
      return [
        resolved.map((path) => `Resolved ${quoted(path)}`),
        staged.length > 0 && renderStaged(result, true),
        conflicts.length > 0 ? `Still in conflict: ${plural(conflicts.length, "file")}.` : howToFinish(operation),
      ];
    });
  },
});
