import * as z from "zod";

// The schemas that method declarations share.

export const flag = (about: string) => z.boolean().optional().describe(about);
export const text = (about: string) => z.string().optional().describe(about);
export const texts = (about: string) => z.array(z.string()).optional().describe(about);
export const count = (about: string) => z.int().min(0).optional().describe(about);
export const required = (about: string) => z.string().min(1).describe(about);

export const id = z.string().describe("A 64-digit id");
export const paths = z.array(z.string());
export const bump = z.enum(["none", "patch", "minor", "major"]);
export const branchOrDetached = z.string().nullable().describe("Null when HEAD is detached");
export const operation = z.enum(["merge", "cherry-pick", "revert", "rebase", "stash", "bisect"]).nullable();

export const favour = () => z.enum(["ours", "theirs"]).optional().describe("The side that wins clashes");

export const commitSummary = () => ({
  commit_id: id,
  branch: z.string(),
  message: z.string(),
  author: z.string(),
  committed_at: z.string(),
  snapshot_id: id,
  parent_commit_id: id.nullable(),
  parent2_commit_id: id.nullable(),
  sem_ver_bump: bump,
  breaking_changes: z.array(z.string()),
  metadata: z.record(z.string(), z.string()),
  agent_id: z.string(),
  model_id: z.string(),
  toolchain_id: z.string(),
  prompt_hash: z.string(),
});

export const hunk = () =>
  z.object({
    old_start: z.int(),
    old_lines: z.int(),
    new_start: z.int(),
    new_lines: z.int(),
    lines: z.array(z.string()),
  });

const encoding = z
  .string()
  .nullable()
  .describe("What the hunks were decoded from: utf-8, utf-8-bom, utf-16le, utf-16be or 8-bit");

const fileReport = () =>
  z.object({
    path: z.string(),
    old_path: z.string().nullable(),
    status: z.enum(["added", "removed", "modified", "renamed"]),
    old_id: id.nullable(),
    new_id: id.nullable(),
    old_executable: z.boolean().nullable(),
    new_executable: z.boolean().nullable(),
    old_symlink: z.boolean().describe("The hunks then hold its target"),
    new_symlink: z.boolean(),
    old_encoding: encoding,
    new_encoding: encoding,
    sem_ver_bump: bump,
    binary: z.boolean(),
    insertions: z.int(),
    deletions: z.int(),
    hunks: z.array(hunk()),
    notice: z.string().nullable(),
    meaning: z
      .object({
        domain: z.string(),
        summary: z.string(),
        lines: z.array(z.string()),
        detail: z.array(z.string()),
        edits: z.array(z.unknown()),
        outline: z.array(z.unknown()).describe("The large changes that the edits add up to, such as bars inserted"),
      })
      .nullable()
      .describe("The change as the domain's plugin reads it"),
  });

export const changeReport = () => ({
  added: paths,
  removed: paths,
  modified: paths,
  total_changes: z.int(),
  summary: z.string(),
  sem_ver_bump: bump,
  breaking_changes: z.array(z.string()),
  files: z.array(fileReport()),
});

export const reportParams = () => ({
  stat: flag("Counts only, without lines and edits"),
  context_lines: count("Unchanged lines around each hunk; 3 by default"),
  ignore_space: z.enum(["all", "amount"]).optional(),
});

export const conflictReport = () => ({
  conflicts: paths,
  conflict_details: z.array(
    z.object({
      path: z.string(),
      kind: z.string(),
      description: z.string(),
      markers: z.boolean(),
      clashes: z.array(
        z.object({ id: z.string(), dimension: z.string(), address: z.string(), description: z.string() }),
      ),
      names: z.object({ ours: z.string(), theirs: z.string() }).describe("The branch or commit of each side"),
    }),
  ),
});

export const mergeOutcome = () => ({
  ...conflictReport(),
  settled: z.array(z.object({ path: z.string(), strategy: z.string() })).describe("Files that .museattributes decided"),
  reused: paths.describe("Conflicts that a recorded resolution settled"),
});

/** A rule of `.museattributes`. */
export const rule = () =>
  z.object({
    path_pattern: z.string(),
    dimension: z.string(),
    strategy: z.string(),
    comment: z.string(),
    priority: z.int(),
    source_index: z.int(),
  });

type Shaped<Shape extends () => z.ZodRawShape> = z.output<z.ZodObject<ReturnType<Shape>>>;

export type CommitSummary = Shaped<typeof commitSummary>;
export type ChangeReport = Shaped<typeof changeReport>;
export type FileReport = ChangeReport["files"][number];
export type ConflictReport = Shaped<typeof conflictReport>;
export type MergeOutcome = Shaped<typeof mergeOutcome>;
