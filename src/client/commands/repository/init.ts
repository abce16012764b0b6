import { defineCommand } from "../../cli/command.ts";
import { flag, optional, text } from "../../cli/inputs.ts";

export const init = defineCommand({
  summary: "Start a repository",
  inputs: {
    directory: optional("[folder]", "where; here by default", "folder"),
    domain: text("-d, --domain <name>", "the kind of work; midi by default", ["midi", "code"]),
    bare: flag("--bare", "without a working tree"),
    template: text("--template <folder>", "copy this folder into the working tree", "folder"),
    default_branch: text("--default-branch <name>", "the first branch; main by default"),
    force: flag("-f, --force", "reinitialise, keeping the id and history"),
  },
  async run(params, cli) {
    cli.show(
      await cli.call("init", params),
      ({ reinitialised, bare, domain, root }) =>
        `${reinitialised ? "Reinitialised" : "Initialised"} a ${bare ? "bare " : ""}${domain} repository in ${root}`,
    );
  },
});
