import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { branchOrDetached, flag, id, paths, required, text, texts } from "../shapes.ts";

const worktree = () => ({
  path: z.string(),
  branch: branchOrDetached,
  is_main: z.boolean(),
  name: z.string(),
  head_commit: id.nullable(),
  is_current: z.boolean(),
  state: z
    .enum(["main", "bare", "linked", "unlinked", "missing"])
    .describe("An unlinked folder does not point back to this repository, as Python Muse's do not"),
});

export const worktreesMethods = {
  "worktree.add": defineMethod({
    summary: "Checks a branch out into another folder, which shares this repository.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({
      path: required("A new or empty folder"),
      branch: text("A branch, or a commit to detach at. By default a branch named after the folder, made if need be"),
      create: text("Make a branch of this name, starting from `branch` or HEAD"),
      detach: flag("Check out the commit, and not the branch"),
    }),
    result: () => z.object({ action: z.literal("added"), ...worktree() }),
  }),

  "worktree.list": defineMethod({
    summary: "Lists the main worktree and the linked ones.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: () => z.array(z.object(worktree())),
  }),

  "worktree.remove": defineMethod({
    summary: "Removes a linked worktree and its folder. Its branch stays.",
    access: "destructive",
    transports: LOCAL_ONLY,
    params: () => ({
      target: required("Its branch, path or name"),
      force: flag("Go ahead over unsaved work, which is kept for `undo`"),
    }),
    result: () => z.object({ action: z.literal("removed"), ...worktree() }),
  }),

  "worktree.prune": defineMethod({
    summary: "Takes the worktrees whose folders are gone off the list.",
    access: "destructive",
    transports: LOCAL_ONLY,
    params: () => ({
      dry_run: flag("Only say which"),
      purge: flag("Also delete, for good, all that is kept of removed worktrees"),
    }),
    result: () =>
      z.object({
        pruned: z.array(z.object({ name: z.string(), path: z.string() })),
        purged: z.int().describe("How many removed worktrees can no longer be brought back"),
        dry_run: z.boolean(),
      }),
  }),

  "worktree.repair": defineMethod({
    summary: "Joins worktrees to the repository again, after either was moved.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ paths: texts("The new places of worktrees; this one and those listed are always looked at") }),
    result: () => z.object({ repaired: paths }),
  }),

  clean: defineMethod({
    summary: "Removes untracked files, which `undo` brings back.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      dry_run: flag("Only list them"),
      force: flag("Needed to remove anything"),
      directories: flag("Also remove untracked folders that end up empty"),
      include_ignored: flag("Also remove ignored files, but for secrets"),
      paths: texts("Only these files, folders or globs; `cwd` by default"),
    }),
    result: () => z.object({ dry_run: z.boolean(), removed: paths, removed_directories: paths }),
  }),
};
