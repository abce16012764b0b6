import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { count, flag, id, required, text, texts } from "../shapes.ts";

const format = () => z.enum(["tar.gz", "zip"]);
const encoding = () => z.enum(["json", "msgpack"]);
const written = () => ({ output: z.string(), size_bytes: z.int() });

const archiveParams = () => ({
  format: format().optional().describe("tar.gz, unless `output` ends in .zip"),
  output: text("The file to write, or - for $/output; by default the first 12 digits of the id name it"),
  prefix: text("A folder that holds all entries"),
});

const archived = () => ({ snapshot_id: id, format: format(), file_count: z.int(), ...written() });

const snapshotName = () => required("A snapshot id, four or more digits of one, or a revision");

const snapshot = () => ({
  snapshot_id: id,
  file_count: z.int(),
  note: z.string(),
  created_at: z.string(),
  notes: z.array(z.string()).describe("Every note that this tree was given, oldest first"),
  explicit: z.boolean().describe("Whether `snapshot.create` made it"),
});

export const bundleFile = () => required("The bundle, or - for $/input");

export const packParams = () => ({
  refs: texts("The tips; HEAD by default"),
  have: texts("Leave out these commits and their history"),
  encoding: encoding().optional().describe("json by default"),
});

export const packed = () => ({
  ...written(),
  encoding: encoding(),
  commits: z.int(),
  snapshots: z.int(),
  objects: z.int(),
});

export const unpacked = () => ({
  commits_written: z.int(),
  snapshots_written: z.int(),
  objects_written: z.int(),
  objects_skipped: z.int(),
});

export const packingMethods = {
  archive: defineMethod({
    summary: "Writes a commit's files as an archive.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ ref: text("HEAD by default"), ...archiveParams() }),
    result: () => z.object({ commit_id: id, ...archived() }),
  }),

  "snapshot.create": defineMethod({
    summary: "Records the working tree without a commit.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({ note: text("What it is for") }),
    result: () => z.object(snapshot()),
  }),

  "snapshot.list": defineMethod({
    summary: "Lists snapshots, newest first.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ limit: count("20 by default"), explicit: flag("Only those that `snapshot.create` made") }),
    result: () => z.array(z.object(snapshot())),
  }),

  "snapshot.show": defineMethod({
    summary: "Describes a snapshot, with its manifest.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ snapshot: snapshotName() }),
    result: () => z.object({ ...snapshot(), manifest: z.record(z.string(), id) }),
  }),

  "snapshot.export": defineMethod({
    summary: "Writes a snapshot's files as an archive.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ snapshot: snapshotName(), ...archiveParams() }),
    result: () => z.object(archived()),
  }),

  "snapshot.delete": defineMethod({
    summary: "Lets `gc` take an explicit snapshot.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ snapshot: snapshotName() }),
    result: () => z.object({ action: z.literal("deleted"), snapshot_id: id }),
  }),

  "bundle.create": defineMethod({
    summary: "Writes history to one file.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({
      file: required("The file to write, or - for $/output"),
      ...packParams(),
      all: flag("Add every branch to the tips"),
    }),
    result: () => z.object({ ...packed(), branch_heads: z.record(z.string(), id) }),
  }),

  "bundle.unbundle": defineMethod({
    summary: "Imports a bundle, and creates or fast-forwards its branches.",
    access: "destructive",
    transports: LOCAL_ONLY,
    // It may wait long for its input.
    unqueued: true,
    params: () => ({
      file: bundleFile(),
      no_update_refs: flag("Move no branch"),
      force: flag("Overwrite uncommitted files that are in the way"),
    }),
    result: () =>
      z.object({
        ...unpacked(),
        branches: z.array(
          z.object({
            branch: z.string(),
            action: z.enum(["created", "fast_forward", "up_to_date", "diverged", "in_use"]),
            commit_id: id.describe("The bundle's tip"),
            previous: id.nullable(),
            kept_as: z.string().nullable().describe("Names the bundle's tip where the branch could not move"),
          }),
        ),
      }),
  }),

  "bundle.verify": defineMethod({
    summary: "Checks a bundle. Needs no repository; in one, the bundle must also be importable there.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ file: bundleFile() }),
    result: () =>
      z.object({
        objects_checked: z.int(),
        snapshots_checked: z.int(),
        commits_checked: z.int(),
        all_ok: z.boolean(),
        failures: z.array(z.string()),
        missing_commits: z.array(id).describe("Commits that it builds on, and that are not at hand"),
      }),
  }),

  "bundle.list-heads": defineMethod({
    summary: "Gives a bundle's commit ids by branch. Needs no repository.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ file: bundleFile() }),
    result: () => z.record(z.string(), id),
  }),
};
