import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { flag, id } from "../shapes.ts";

export const verdict = () => ({
  commits_checked: z.int(),
  snapshots_checked: z.int(),
  objects_checked: z.int(),
  all_ok: z.boolean(),
  failures: z.array(
    z.object({ kind: z.enum(["ref", "commit", "snapshot", "object", "pack"]), id: z.string(), error: z.string() }),
  ),
});

export const maintenanceMethods = {
  verify: defineMethod({
    summary: "Checks all that is stored against its id. The first four counts are of what branches reach.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ no_objects: flag("Only check that objects exist") }),
    result: () => z.object({ refs_checked: z.int(), ...verdict(), others_checked: z.int(), compact: z.boolean() }),
  }),

  compact: defineMethod({
    summary: "Converts the repository to the compact format, or repacks it, or converts it back.",
    access: "write",
    // Other programs may no longer be able to open the repository.
    transports: LOCAL_ONLY,
    unqueued: true,
    params: () => ({
      off: flag("Convert back to the default format"),
      auto: flag("Only repack what is new, if that is due, as the daemon does when idle. It never converts"),
    }),
    result: () =>
      z.object({
        compact: z.boolean().describe("The format afterwards"),
        converted: z.boolean(),
        bytes_before: z.int().describe("The size of the objects, snapshots and commits"),
        bytes_after: z.int(),
      }),
  }),

  gc: defineMethod({
    summary: "Removes for good what nothing names any more.",
    access: "destructive",
    // It is the one write that `undo` cannot take back.
    transports: LOCAL_ONLY,
    unqueued: true,
    params: () => ({
      dry_run: flag("Only report"),
      prune_now: flag("Expire the reflog and the operation log, and allow no grace period"),
    }),
    result: () =>
      z.object({
        commits_removed: z.int(),
        snapshots_removed: z.int(),
        objects_removed: z.int(),
        bytes_freed: z.int(),
        dry_run: z.boolean(),
        operations_expired: z.int(),
        reflog_entries_expired: z.int(),
        worktrees_purged: z.int().describe("How many removed worktrees can no longer be brought back"),
        removed: z.object({ commits: z.array(id), snapshots: z.array(id), objects: z.array(id) }),
      }),
  }),
};
