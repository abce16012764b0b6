import { defineCommand } from "../../command.ts";
import { flag, operands } from "../../inputs.ts";
import { dim, quoted } from "../../style.ts";

export const clean = defineCommand({
  summary: "Remove untracked files",
  inputs: {
    paths: operands("[paths...]", "only these files, folders or globs; the current folder by default", "file"),
    dry_run: flag("-n, --dry-run", "only list them"),
    force: flag("-f, --force", "needed to remove anything"),
    directories: flag("-d, --directories", "also remove untracked folders that end up empty"),
    include_ignored: flag("-x, --include-ignored", "also remove ignored files, but for secrets"),
  },
  async run(params, cli) {
    cli.show(await cli.call("clean", params), ({ dry_run, removed, removed_directories }) => {
      const paths = [...removed, ...removed_directories.map((folder) => `${folder}/`)];
      if (paths.length === 0) return "Nothing to clean.";
      return [
        paths.map((path) => `${dry_run ? "Would remove" : "Removed"} ${quoted(path)}`),
        !dry_run && removed.length > 0 && dim("`muse undo` brings the files back."),
      ];
    });
  },
});
