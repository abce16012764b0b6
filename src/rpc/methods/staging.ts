import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { flag, operation, paths, required, text, texts } from "../shapes.ts";

const some = () => z.array(z.string()).min(1);
const dryRun = () => flag("Only say what would happen");

export const stagingMethods = {
  add: defineMethod({
    summary: "Stages files. While an operation is stopped, it settles their conflicts and adds them to its result.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      paths: texts("Files, folders or globs; the whole tree by default"),
      update: flag("Only tracked files"),
      force: flag("Take ignored files, and files that still have markers"),
      dry_run: dryRun(),
    }),
    result: () =>
      z.object({
        staged: z.array(z.object({ path: z.string(), mode: z.enum(["A", "M", "D"]) })),
        unstaged: paths.describe("Files that are as in HEAD again"),
        dry_run: z.boolean(),
        operation,
        resolved: paths,
        conflicts: paths.describe("Those that are still open"),
      }),
  }),

  rm: defineMethod({
    summary: "Removes tracked files, and stages that.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      paths: some(),
      recursive: flag("Allow folders"),
      cached: flag("Keep the working files"),
      force: flag("Remove files with edits too"),
      dry_run: dryRun(),
    }),
    result: () => z.object({ removed: paths, dry_run: z.boolean() }),
  }),

  mv: defineMethod({
    summary: "Moves files and folders, and stages that.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      sources: some(),
      destination: required("The new name, or a folder to move them into"),
      force: flag("Replace a file that is there"),
      dry_run: dryRun(),
    }),
    result: () => z.object({ moved: z.array(z.object({ from: z.string(), to: z.string() })), dry_run: z.boolean() }),
  }),

  restore: defineMethod({
    summary: "Puts back files, or their staged versions.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      paths: some(),
      source: text("A revision; by default the stage, or with `staged`, HEAD"),
      staged: flag("In the stage"),
      worktree: flag("In the working tree, which is the default without `staged`"),
    }),
    result: () => z.object({ paths: paths.describe("Those that changed") }),
  }),
};
