import { defineCommand } from "../../command.ts";
import { flag, optional, text } from "../../inputs.ts";
import { chosenFormat, formatFlags } from "./format-flags.ts";

const BUILT_IN = ["midi", "code", "musicxml", "scaffold", "reaper", "live", "musescore", "lmms"];

export const init = defineCommand({
  summary: "Start a repository",
  inputs: {
    directory: optional("[folder]", "where; here by default", "folder"),
    domain: text("-d, --domain <name>", "the kind of work; midi by default", BUILT_IN),
    bare: flag("--bare", "without a working tree"),
    template: text("--template <folder>", "copy this folder into the working tree", "folder"),
    default_branch: text("--default-branch <name>", "the first branch; by default init.defaultBranch, or main"),
    force: flag("-f, --force", "reinitialise, keeping the id and history"),
    ...formatFlags,
  },
  async run({ compact, noCompact, ...params }, cli) {
    const made = await cli.call("init", { ...params, ...chosenFormat(compact, noCompact) });
    if (!BUILT_IN.includes(made.domain)) {
      for (const { notice } of await cli.call("domains", { name: made.domain })) if (notice) cli.warn(notice);
    }
    cli.show(
      made,
      ({ reinitialised, bare, domain, root }) =>
        `${reinitialised ? "Reinitialised" : "Initialised"} a ${made.compact ? "compact " : ""}${bare ? "bare " : ""}${domain} repository in ${root}`,
    );
  },
});
