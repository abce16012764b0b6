import { defineCommand } from "../../command.ts";
import { flag } from "../../inputs.ts";
import { byteSize } from "../../render/size.ts";
import { plural } from "../../style.ts";

export const gc = defineCommand({
  summary: "Remove for good what nothing names any more",
  inputs: {
    dry_run: flag("-n, --dry-run", "only report"),
    prune_now: flag("--prune-now", "also give up the reflog, undo and the grace period"),
    verbose: flag("-v, --verbose", "list the ids"),
  },
  async run({ verbose, ...params }, cli) {
    cli.show(await cli.call("gc", params), (result) => {
      const { dry_run, removed, operations_expired, reflog_entries_expired, worktrees_purged } = result;
      const kinds = Object.entries({ commit: removed.commits, snapshot: removed.snapshots, object: removed.objects });
      const counts = kinds.map(([kind, ids]) => plural(ids.length, kind)).join(", ");
      const entries = plural(reflog_entries_expired, "reflog entry", "reflog entries");
      return [
        verbose && kinds.map(([kind, ids]) => ids.map((id) => `${kind} ${id}`)),
        `${dry_run ? "Would remove" : "Removed"} ${counts} (${byteSize(result.bytes_freed)})`,
        operations_expired + reflog_entries_expired > 0 &&
          `${dry_run ? "Would expire" : "Expired"} ${plural(operations_expired, "operation")} and ${entries}`,
        worktrees_purged > 0 &&
          `${dry_run ? "Would delete" : "Deleted"} what was kept of ${plural(worktrees_purged, "removed worktree")}`,
      ];
    });
  },
});
