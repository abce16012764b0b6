import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { branchOrDetached, flag, id, paths, required, text, texts } from "../shapes.ts";

const tag = () => ({
  name: z.string(),
  tag: z.string().describe("The same as `name`"),
  tag_id: z.string(),
  commit_id: id,
  created_at: z.string(),
  message: z.string(),
});

const tagging = (summary: string) =>
  defineMethod({
    summary,
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      name: required("The tag"),
      commit: text("HEAD by default"),
      message: text("An annotation"),
      force: flag("Move a tag that exists"),
    }),
    result: () => z.object({ action: z.literal("created"), ...tag() }),
  });

const switching = () => ({
  target: text("A branch, a revision, or - for the previous branch"),
  start: text("With `create`, where the branch starts"),
  create: flag("Create the branch first"),
  detach: flag("Leave HEAD on no branch"),
  force: flag("Discard uncommitted edits"),
});

const switched = () =>
  z.object({
    action: z.enum(["switched", "created", "already_on", "detached", "restored"]),
    branch: branchOrDetached,
    commit_id: id.nullable(),
    paths: paths.optional(),
  });

export const branchingMethods = {
  branch: defineMethod({
    summary: "Lists branches; with `names`, creates, deletes, renames or copies.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      names: texts("[NEW, START] to create, [OLD, NEW] to move or copy, or the branches to delete"),
      delete: flag("Delete the branches"),
      move: flag("Rename a branch"),
      copy: flag("Copy a branch"),
      force: flag("Delete an unmerged branch, or replace one that exists"),
      remotes: flag("List remote-tracking branches"),
      all: flag("List both kinds"),
      merged: text("List only those merged into this revision"),
      no_merged: text("List only those not merged into this revision"),
      contains: text("List only those that hold this commit"),
    }),
    result: () =>
      z.union([
        z.object({
          current: branchOrDetached,
          head: id.nullable(),
          branches: z.array(
            z.object({
              name: z.string(),
              commit_id: id,
              is_current: z.boolean(),
              is_remote: z.boolean(),
              upstream: z.string().nullable(),
              message: z.string(),
            }),
          ),
        }),
        z.object({ action: z.literal("created"), branch: z.string(), commit_id: id }),
        z.object({
          action: z.literal("deleted"),
          branch: z.string(),
          was: id,
          deleted: z.array(z.object({ branch: z.string(), was: id })),
        }),
        z.object({ action: z.enum(["renamed", "copied"]), from: z.string(), to: z.string() }),
      ]),
  }),

  "branch.upstream": defineMethod({
    summary: "Makes a branch track its namesake on a remote, or nothing.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      branch: text("The current one by default"),
      upstream: z.string().nullable().describe("As REMOTE/BRANCH"),
    }),
    result: () => z.object({ branch: z.string(), upstream: z.string().nullable() }),
  }),

  switch: defineMethod({
    summary: "Switches to a branch. Unlike `checkout`, it detaches HEAD only when asked to.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ ...switching(), reset: flag("With `create`, move the branch if it exists") }),
    result: switched,
  }),

  checkout: defineMethod({
    summary: "Switches to a branch or commit; with `paths`, restores files.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ ...switching(), paths: texts("Files to restore from `target`") }),
    result: switched,
  }),

  reset: defineMethod({
    summary: "Moves the current branch to a commit.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      ref: text("HEAD by default"),
      hard: flag("Make the tracked files match, discarding edits"),
      soft: flag("Keep the files and the stage, which is the default"),
      mixed: flag("Keep the files, and unstage everything"),
      force: flag("Also overwrite untracked files that are in the way"),
    }),
    result: () =>
      z.object({
        action: z.literal("reset"),
        branch: branchOrDetached,
        previous_commit: id.nullable(),
        new_commit: id,
        hard: z.boolean(),
      }),
  }),

  tag: tagging("Gives one commit a name."),

  "tag.add": tagging("Puts a label on a commit. One label can mark many."),

  "tag.list": defineMethod({
    summary: "Lists tags.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ commit: text("Only those on this commit") }),
    result: () => z.array(z.object(tag())),
  }),

  "tag.show": defineMethod({
    summary: "Describes a tag.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ name: required("The tag") }),
    result: () => z.object({ ...tag(), subject: z.string(), commit_ids: z.array(id) }),
  }),

  "tag.delete": defineMethod({
    summary: "Removes a tag.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ name: required("The tag"), commit: text("Only from this commit") }),
    result: () => z.object({ action: z.literal("deleted"), ...tag(), removed: z.int() }),
  }),
};
