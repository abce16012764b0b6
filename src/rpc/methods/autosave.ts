import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { branchOrDetached, changeReport, count, flag, id, paths, reportParams, text, texts } from "../shapes.ts";

const A_CHECKPOINT = "A checkpoint's number, or a time in UTC";
const BY_DEFAULT = "by default the last with another version of the files";

export const skippedFiles = () => z.array(z.object({ path: z.string(), reason: z.string() }));

export const autosaveMethods = {
  "autosave.now": defineMethod({
    summary:
      "Records a checkpoint, if anything was saved since the last, and prunes old ones. Autosave need not be on.",
    access: "write",
    transports: EVERYWHERE,
    unqueued: true,
    params: () => ({ only_quiet: flag("Leave out the files that were written within the quiet time") }),
    result: () =>
      z.object({
        checkpoint: z.int().nullable(),
        paths,
        waiting: paths.describe("Files that are still being written"),
        skipped: skippedFiles(),
      }),
  }),

  "autosave.list": defineMethod({
    summary: "Lists checkpoints, newest first, each with what it saved.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      paths: texts("Only those that saved these files, folders or globs"),
      since: text("A date in UTC, inclusive"),
      until: text("A date in UTC, inclusive"),
      limit: count("20 by default"),
    }),
    result: () =>
      z.array(
        z.object({
          checkpoint: z.int(),
          at: z.string(),
          branch: branchOrDetached,
          head: id.nullable(),
          summary: z.string(),
          files: z.array(
            z.object({
              path: z.string(),
              status: z.enum(["added", "removed", "modified", "renamed"]),
              summary: z.string().nullable().describe("The change as the domain's plugin reads it"),
            }),
          ),
        }),
      ),
  }),

  "autosave.diff": defineMethod({
    summary: "Compares a checkpoint with the working tree or another checkpoint.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      from: text(`${A_CHECKPOINT}; ${BY_DEFAULT}`),
      to: text("The working tree by default"),
      paths: texts("Only these files, folders or globs"),
      ...reportParams(),
    }),
    result: () => z.object({ from: z.int(), to: z.int().nullable(), ...changeReport() }),
  }),

  "autosave.restore": defineMethod({
    summary: "Makes working files as they were at a checkpoint. HEAD and the stage stay as they are.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      checkpoint: text(`${A_CHECKPOINT}; ${BY_DEFAULT}`),
      paths: texts("Only these files, folders or globs"),
    }),
    result: () =>
      z.object({
        checkpoint: z.int(),
        at: z.string(),
        paths,
        left: paths.describe("Newer files that were never committed, which stay"),
      }),
  }),

  "autosave.usage": defineMethod({
    summary: "Says how many checkpoints there are, and how much room they take.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () =>
      z.object({
        checkpoints: z.int(),
        latest_at: z.string().nullable(),
        bytes: z.int(),
        max_bytes: z.int(),
        quiet_ms: z.int(),
      }),
  }),
};
