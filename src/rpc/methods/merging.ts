import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import {
  branchOrDetached,
  bump,
  changeReport,
  conflictReport,
  count,
  favour,
  flag,
  id,
  mergeOutcome,
  operation,
  paths,
  reportParams,
  required,
  text,
  texts,
} from "../shapes.ts";

const resumeParams = () => ({
  abort: flag("Give up, and restore the state before"),
  continue: flag("Finish, once the conflicts are resolved"),
});

const pickParams = () => ({
  ref: text("A commit, or a range A..B"),
  refs: texts("Further ones"),
  message: text("The new commit's message"),
  no_commit: flag("Change the files only"),
  force: flag("Overwrite uncommitted edits to the files that change"),
  mainline: z.int().min(1).optional().describe("For a merge commit, the parent to compare it with; 1 by default"),
  favour: favour(),
  skip: flag("Leave out the commit that conflicted"),
  ...resumeParams(),
});

const pickResult = () => ({
  new_commit_id: id.nullable(),
  branch: branchOrDetached,
  message: z.string().nullable(),
  commits: z.array(z.object({ commit_id: id, message: z.string() })).describe("All that it made, oldest first"),
  ...mergeOutcome(),
});

export const mergeResult = () =>
  z.object({
    action: z.enum(["merged", "up_to_date", "conflict", "applied", "aborted"]),
    status: z.enum(["merged", "fast_forward", "up_to_date", "conflict", "applied", "aborted"]),
    branch: z.string().describe("What was merged in"),
    current_branch: branchOrDetached,
    commit_id: id.nullable(),
    message: z.string().nullable(),
    sem_ver_bump: bump.nullable(),
    breaking_changes: z.array(z.string()),
    dry_run: z.boolean(),
    added: paths,
    removed: paths,
    modified: paths,
    ...mergeOutcome(),
  });

export const rebaseResult = () =>
  z.object({
    action: z.enum(["rebase", "squash_rebase", "up_to_date", "conflict", "aborted"]),
    onto: z.string(),
    branch: branchOrDetached,
    commits_replayed: z.int(),
    commits_squashed: z.int(),
    new_tip: id.nullable(),
    new_commit_id: id.nullable(),
    stopped_at: id.nullable(),
    ...mergeOutcome(),
  });

const stashEntry = () => ({
  index: z.int(),
  message: z.string(),
  created_at: z.string(),
  branch: z.string(),
  snapshot_id: id,
});
const index = () => count("The entry; 0, the newest, by default");

const unstashing = (summary: string) =>
  defineMethod({
    summary,
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ index: index(), abort: flag("Give up one that conflicted") }),
    result: () =>
      z.object({
        action: z.enum(["popped", "applied", "conflict", "aborted"]),
        stash: z.object(stashEntry()).nullable(),
        paths,
        ...mergeOutcome(),
      }),
  });

const forgetting = <Params extends z.ZodRawShape>(summary: string, params: () => Params) =>
  defineMethod({
    summary,
    access: "destructive",
    transports: EVERYWHERE,
    params,
    result: () => z.object({ forgotten: z.array(id) }),
  });

export const mergingMethods = {
  merge: defineMethod({
    summary: "Merges a branch into HEAD. A conflict is a result, not an error.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      branch: text("A revision to merge in"),
      message: text("The merge commit's message"),
      no_ff: flag("Make a merge commit even where HEAD could just move"),
      ff_only: flag("Refuse unless HEAD can just move"),
      squash: flag("Stop before a commit with one parent"),
      no_commit: flag("Stop before the commit"),
      favour: favour(),
      force: flag("Overwrite uncommitted edits to the files that change"),
      dry_run: flag("Report the conflicts and the version bump, and change nothing"),
      rerere_autoupdate: flag("Reuse recorded resolutions; true by default"),
      ...resumeParams(),
    }),
    result: mergeResult,
  }),

  rebase: defineMethod({
    summary: "Replays the current branch's own commits on another base.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      upstream: text("Commits that this revision has are not replayed"),
      onto: text("The new base; `upstream` by default"),
      squash: flag("Make one commit of them all"),
      message: text("The squashed commit's message"),
      favour: favour(),
      skip: flag("Leave out the commit that conflicted"),
      ...resumeParams(),
    }),
    result: rebaseResult,
  }),

  "cherry-pick": defineMethod({
    summary: "Applies the changes of commits on top of HEAD.",
    access: "destructive",
    transports: EVERYWHERE,
    params: pickParams,
    result: () =>
      z.object({
        action: z.enum(["cherry_picked", "applied", "conflict", "skipped", "aborted"]),
        source_commit: id.nullable(),
        ...pickResult(),
      }),
  }),

  revert: defineMethod({
    summary: "Makes a commit that takes back one commit's change, and keeps all later ones.",
    access: "destructive",
    transports: EVERYWHERE,
    params: pickParams,
    result: () =>
      z.object({
        action: z.enum(["reverted", "applied", "conflict", "skipped", "aborted"]),
        reverted_commit: id.nullable(),
        ...pickResult(),
      }),
  }),

  resolve: defineMethod({
    summary: "Settles conflicts by taking a side, or the file as it now is.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      paths: z.array(z.string()).min(1),
      take: z.enum(["ours", "theirs", "done"]),
      conflict: text("The id of one clash inside the file, or `all`; the clean edits of both sides stay"),
      force: flag("Accept a file that still has markers"),
    }),
    result: () => z.object({ operation: z.string(), take: z.string(), resolved: paths, ...conflictReport() }),
  }),

  "resolve.export": defineMethod({
    summary: "Streams the bytes that `resolve` would write for one file, and settles nothing.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      path: required("A conflicted file"),
      take: z.enum(["ours", "theirs", "base"]),
      conflict: text("The id of one clash inside the file, or `all`; the clean edits of both sides stay"),
    }),
    result: () => z.object({ path: z.string(), take: z.string(), size: z.int() }),
  }),

  "resolve.import": defineMethod({
    summary: "Replaces a conflicted file with a merge tool's result. That settles it, unless it has markers.",
    access: "destructive",
    transports: LOCAL_ONLY,
    params: () => ({ path: required("A conflicted file"), file: required("The result") }),
    result: () => z.object({ path: z.string(), resolved: z.boolean() }),
  }),

  "resolve.list": defineMethod({
    summary: "Lists the open conflicts, for a merge tool.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ paths: texts("Only these") }),
    result: () =>
      z.object({
        root: z.string(),
        operation,
        files: z.array(
          z.object({
            path: z.string().describe("From the root"),
            has_base: z.boolean(),
            editable: z.boolean().describe("Whether both sides and the working tree have a regular file there"),
          }),
        ),
      }),
  }),

  "stash.push": defineMethod({
    summary: "Shelves uncommitted changes, new files and the stage included.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      message: text("A label"),
      tracked_only: flag("Leave new files where they are"),
      paths: texts("Only these"),
    }),
    result: () => z.object({ action: z.literal("stashed"), ...stashEntry(), paths }),
  }),

  "stash.list": defineMethod({
    summary: "Lists the stash, newest first.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () => z.array(z.object(stashEntry())),
  }),

  "stash.show": defineMethod({
    summary: "Gives the changes that an entry holds.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ index: index(), ...reportParams() }),
    result: () => z.object({ ...stashEntry(), base_commit: id.nullable(), ...changeReport() }),
  }),

  "stash.pop": unstashing("Merges an entry into the working tree, and drops it unless there are conflicts."),

  "stash.apply": unstashing("Merges an entry into the working tree, and keeps it."),

  "stash.drop": defineMethod({
    summary: "Removes an entry.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ index: index() }),
    result: () => z.object({ action: z.literal("dropped"), ...stashEntry() }),
  }),

  "stash.clear": defineMethod({
    summary: "Removes every entry.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () => z.object({ dropped: z.int() }),
  }),

  "rerere.list": defineMethod({
    summary: "Lists recorded conflicts.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () =>
      z.array(
        z.object({
          fingerprint: id,
          path: z.string(),
          ours_id: id,
          theirs_id: id,
          domain: z.string(),
          recorded_at: z.string(),
          resolution_id: id.nullable(),
          has_resolution: z.boolean(),
        }),
      ),
  }),

  "rerere.status": defineMethod({
    summary: "Says which open conflicts have a recorded resolution.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () => z.array(z.object({ path: z.string(), fingerprint: id.nullable(), has_resolution: z.boolean() })),
  }),

  "rerere.apply": defineMethod({
    summary: "Settles open conflicts with their recorded resolutions.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ dry_run: flag("Only say which") }),
    result: () => z.object({ applied: paths, conflicts: paths, dry_run: z.boolean() }),
  }),

  "rerere.record": defineMethod({
    summary: "Records the current conflicts, and the resolutions made so far.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () => z.object({ recorded: paths }),
  }),

  "rerere.forget": forgetting("Removes records by path or fingerprint.", () => ({
    targets: z.array(z.string()).min(1),
  })),

  "rerere.clear": forgetting("Removes every record.", () => ({})),

  "rerere.gc": forgetting("Removes records that have gone unresolved for 60 days.", () => ({})),
};
