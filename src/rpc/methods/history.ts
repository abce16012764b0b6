import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import {
  branchOrDetached,
  changeReport,
  commitSummary,
  count,
  flag,
  id,
  paths,
  reportParams,
  text,
  texts,
} from "../shapes.ts";

const fileCounts = () => ({ files_added: z.int(), files_removed: z.int(), files_modified: z.int() });
const refs = z.array(z.string()).describe("The names that point at the commit");

const commitContents = () => ({
  allow_empty: flag("Commit even when nothing changed"),
  amend: flag("Replace HEAD's commit, keeping its message, author and labels unless they are given"),
  all: flag("The stage and all tracked files"),
  paths: texts("Only these files"),
});

const reversal = (summary: string) =>
  defineMethod({
    summary,
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ force: flag("Go ahead over newer work, which is kept for the opposite command") }),
    result: () =>
      z.object({
        action: z.enum(["undo", "redo"]),
        operation: z.int(),
        command: z.string(),
        branch: branchOrDetached,
        commit_id: id.nullable(),
        paths,
      }),
  });

export const historyMethods = {
  commit: defineMethod({
    summary: "Records the working tree, or the stage if it holds anything. In a merge, it concludes the merge.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      message: text("The commit message"),
      author: text("By default MUSE_AUTHOR, then user.name, then the login name"),
      ...commitContents(),
      section: text("A label, such as chorus"),
      track: text("A label, such as bass"),
      emotion: text("A label, such as hopeful"),
      agent_id: text("By default MUSE_AGENT_ID"),
      model_id: text("By default MUSE_MODEL_ID"),
      toolchain_id: text("By default MUSE_TOOLCHAIN_ID"),
      prompt_hash: text("By default MUSE_PROMPT_HASH"),
      sign: flag("Sign with the agent's key in .muse/keys; without one, warn"),
    }),
    result: () =>
      z.object({
        ...commitSummary(),
        branch: branchOrDetached,
        signer_key_id: z.string().describe("Empty unless the commit is signed"),
        ...fileCounts(),
        meanings: z.array(z.object({ path: z.string(), summary: z.string() })),
      }),
  }),

  "commit.draft": defineMethod({
    summary: "Gives the message that a commit starts from, what it would change, and a file to edit the message in.",
    access: "read",
    transports: LOCAL_ONLY,
    params: commitContents,
    result: () => z.object({ file: z.string(), message: z.string(), added: paths, removed: paths, modified: paths }),
  }),

  log: defineMethod({
    summary: "Lists commits, newest first.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      branch: text("A revision, a range A..B, or failing those a path; HEAD by default"),
      limit: count("50 by default"),
      all: flag("Start from every branch"),
      graph: flag("Follow both parents of a merge, as any filter does"),
      first_parent: flag("Follow only first parents, whatever else is asked for"),
      stat: flag("Add each commit's changed files"),
      patch: flag("Add each commit's changes in full"),
      since: text("A date in UTC, inclusive"),
      until: text("A date in UTC, inclusive"),
      author: text("Part of the author's name, in any case"),
      grep: text("Part of the message, in any case"),
      section: text("An exact label"),
      track: text("An exact label"),
      emotion: text("An exact label"),
      paths: texts("Only commits that change these"),
      follow: flag("Follow one path through renames"),
      search: z.string().min(1).optional().describe("Only commits that add or remove this text"),
      reverse: flag("Oldest first"),
    }),
    result: () => z.array(z.object({ ...commitSummary(), refs, changes: z.object(changeReport()).optional() })),
  }),

  diff: defineMethod({
    summary: "Compares a commit with the working tree, the stage or another commit.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      from: text("HEAD by default"),
      to: text("The working tree by default"),
      operands: texts("As typed on a command line: up to two revisions or a range, then paths"),
      paths: texts("Only these files, folders or globs"),
      staged: flag("Compare with the stage"),
      unstaged: flag("Compare the stage with the working tree"),
      ...reportParams(),
    }),
    result: () =>
      z.object({
        from: id.nullable(),
        to: id.nullable(),
        ...changeReport(),
        deleted: paths.describe("The same as `removed`"),
      }),
  }),

  show: defineMethod({
    summary: "Gives a commit's record and its change from its first parent.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      ref: text("HEAD by default"),
      paths: texts("Only these files, folders or globs"),
      ...reportParams(),
    }),
    result: () =>
      z.looseObject({
        ...commitSummary(),
        refs,
        reviewed_by: z.array(z.string()),
        test_runs: z.number(),
        signer_key_id: z.string(),
        signature_status: z.enum(["unsigned", "good", "bad", "unknown key"]),
        delta: z.object(changeReport()),
        ...fileCounts(),
      }),
  }),

  reflog: defineMethod({
    summary: "Lists where HEAD or a branch has been, newest first.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ branch: text("HEAD by default"), limit: count("50 by default") }),
    result: () =>
      z.array(
        z.object({
          index: z.int(),
          commit_id: id.nullable(),
          old_id: id.nullable(),
          action: z.string(),
          message: z.string(),
          operation: z.string(),
          author: z.string(),
          moved_at: z.string(),
        }),
      ),
  }),

  "reflog.refs": defineMethod({
    summary: "Lists the refs that have a reflog.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () => z.array(z.string()),
  }),

  undo: reversal("Takes back the latest command that changed anything, refs and files both."),

  redo: reversal("Takes back the latest undo."),

  "op.log": defineMethod({
    summary: "Lists the commands that changed this worktree, newest first.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ limit: count("50 by default") }),
    result: () =>
      z.array(
        z.object({
          operation: z.int(),
          command: z.string(),
          author: z.string(),
          at: z.string(),
          reverses: z.int().nullable(),
          files_changed: z.int(),
          records: z.array(z.string()),
        }),
      ),
  }),
};
