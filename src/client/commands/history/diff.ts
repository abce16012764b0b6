import { defineCommand } from "../../cli/command.ts";
import { flag, operands, pathsAfterDashes, text, texts } from "../../cli/inputs.ts";
import { renderChanges, renderNames, viewInputs } from "../../render/changes.ts";

export const diff = defineCommand({
  summary: "Compare a commit with the working tree, the stage or another commit",
  inputs: {
    operands: operands("[revisions...]", "from and to, or a range; HEAD and the working tree by default", "revision"),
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
  async run({ path, text, detail, svg, stat, nameOnly, nameStatus, context_lines, ...params }, cli) {
    const comparison = { ...params, paths: [...params.paths, ...path] };
    if (svg !== undefined) return (await import("../../roll/write-picture.ts")).writePicture(cli, comparison, svg);
    const names = nameOnly ?? nameStatus;
    const result = await cli.call("diff", { ...comparison, stat: stat ?? names, context_lines });
    if (names) cli.show(result, () => renderNames(result, nameStatus === true));
    else cli.show(result, () => renderChanges(result, { stat, text, detail }), { verbatim: true });
  },
});
