import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { branchOrDetached, commitSummary, count, flag, id, required, rule, text, texts } from "../shapes.ts";
import { verdict } from "./maintenance.ts";
import { bundleFile, packed, packParams, unpacked } from "./packing.ts";

const reads = { access: "read", transports: EVERYWHERE } as const;
const several = (about: string) => z.array(z.string()).min(1).describe(about);
const files = () => z.array(z.object({ path: z.string(), object_id: id }));
const head = () => z.object({ ref: z.string(), branch: branchOrDetached, commit_id: id }).nullable();

const commitFacts = () => ({
  commit_id: id,
  branch: z.string(),
  author: z.string(),
  message: z.string(),
  committed_at: z.string(),
  snapshot_id: id,
});

export const plumbingMethods = {
  "plumbing.hash-object": defineMethod({
    summary: "Gives a file's object id. Needs a repository only to store it.",
    access: "write",
    transports: LOCAL_ONLY,
    unqueued: true,
    params: () => ({ file: required("The file, or - for $/input"), write: flag("Store it") }),
    result: () => z.object({ object_id: id, stored: z.boolean().describe("True only if it is new") }),
  }),

  "plumbing.cat-object": defineMethod({
    summary: "Sends an object's bytes as $/output.",
    ...reads,
    params: () => ({
      object_id: required("The object"),
      info: flag("Send no bytes"),
      as_file: flag("Send what a checkout holds: for a link, its target"),
    }),
    result: () => z.object({ object_id: id, present: z.boolean(), size_bytes: z.int() }),
  }),

  "plumbing.verify-object": defineMethod({
    summary: "Checks objects against their ids.",
    ...reads,
    params: () => ({ object_ids: several("The objects") }),
    result: () =>
      z.object({
        results: z.array(
          z.object({
            object_id: z.string(),
            ok: z.boolean(),
            size_bytes: z.int().nullable(),
            error: z.string().nullable(),
          }),
        ),
        all_ok: z.boolean(),
        checked: z.int(),
        failed: z.int(),
      }),
  }),

  "plumbing.read-commit": defineMethod({
    summary: "Gives a commit's whole record.",
    ...reads,
    params: () => ({ commit: required("A revision") }),
    result: () => z.looseObject(commitSummary()),
  }),

  "plumbing.read-snapshot": defineMethod({
    summary: "Gives a snapshot's record.",
    ...reads,
    params: () => ({ snapshot: required("A snapshot id or a revision") }),
    result: () =>
      z.object({ snapshot_id: id, created_at: z.string(), file_count: z.int(), manifest: z.record(z.string(), id) }),
  }),

  "plumbing.ls-files": defineMethod({
    summary: "Lists a commit's files.",
    ...reads,
    params: () => ({ commit: text("HEAD by default") }),
    result: () => z.object({ commit_id: id, snapshot_id: id, file_count: z.int(), files: files() }),
  }),

  "plumbing.snapshot-diff": defineMethod({
    summary: "Compares two manifests.",
    ...reads,
    params: () => ({ a: required("A snapshot id or a revision"), b: required("Another") }),
    result: () =>
      z.object({
        snapshot_a: id,
        snapshot_b: id,
        added: files(),
        modified: z.array(z.object({ path: z.string(), object_id_a: id, object_id_b: id })),
        deleted: files(),
        total_changes: z.int(),
      }),
  }),

  "plumbing.commit-tree": defineMethod({
    summary: "Makes a commit of a snapshot, and moves no ref.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      snapshot: required("A snapshot id or a revision"),
      parents: texts("At most two"),
      message: text("The message"),
      author: text("Your name by default"),
      branch: text("The branch to record; the current one by default"),
    }),
    result: () => z.object({ commit_id: id }),
  }),

  "plumbing.rev-parse": defineMethod({
    summary: "Gives the commit that a revision names.",
    ...reads,
    params: () => ({ ref: required("A revision") }),
    result: () => z.object({ ref: z.string(), commit_id: id }),
  }),

  "plumbing.update-ref": defineMethod({
    summary: "Sets or deletes a branch, and leaves the working tree alone.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      branch: required("The branch"),
      commit: text("Its new tip"),
      delete: flag("Delete it"),
      no_verify: flag("The commit need not exist"),
    }),
    result: () =>
      z.union([
        z.object({ branch: z.string(), commit_id: id, previous: id.nullable() }),
        z.object({ branch: z.string(), deleted: z.literal(true) }),
      ]),
  }),

  "plumbing.symbolic-ref": defineMethod({
    summary: "Gives the branch that HEAD is on; with `set`, changes it, and nothing else.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({ ref: text("Only HEAD"), set: text("A branch that exists") }),
    result: () =>
      z.object({
        ref: z.literal("HEAD"),
        symbolic_target: branchOrDetached,
        branch: branchOrDetached,
        commit_id: id.nullable(),
      }),
  }),

  "plumbing.show-ref": defineMethod({
    summary: "Lists branches by their full names.",
    ...reads,
    params: () => ({
      pattern: text("A glob for the full name"),
      head: flag("Only HEAD"),
      verify: text("Only tell whether this full name exists"),
    }),
    result: () =>
      z.union([
        z.object({ refs: z.array(z.object({ ref: z.string(), commit_id: id })), head: head(), count: z.int() }),
        z.object({ head: head() }),
        z.object({ ref: z.string(), exists: z.boolean() }),
      ]),
  }),

  "plumbing.for-each-ref": defineMethod({
    summary: "Lists branches with their latest commits.",
    ...reads,
    params: () => ({
      pattern: text("A glob for the full name"),
      sort: z.enum(["ref", "branch", "commit_id", "author", "message", "committed_at"]).optional(),
      desc: flag("In descending order"),
      count: count("At most this many; 0 is all"),
    }),
    result: () => z.object({ refs: z.array(z.object({ ref: z.string(), ...commitFacts() })), count: z.int() }),
  }),

  "plumbing.name-rev": defineMethod({
    summary: "Names commits by their distance from the nearest branch.",
    ...reads,
    params: () => ({ commits: several("The commits") }),
    result: () =>
      z.object({
        results: z.array(
          z.object({
            commit_id: id,
            name: z.string().nullable(),
            branch: z.string().nullable(),
            distance: z.int().nullable(),
            undefined: z.boolean(),
          }),
        ),
      }),
  }),

  "plumbing.merge-base": defineMethod({
    summary: "Gives a lowest common ancestor.",
    ...reads,
    params: () => ({ a: required("A revision"), b: required("Another") }),
    result: () => z.object({ commit_a: id, commit_b: id, merge_base: id.nullable(), error: z.string().optional() }),
  }),

  "plumbing.commit-graph": defineMethod({
    summary: "Lists history breadth-first.",
    ...reads,
    params: () => ({
      tip: text("HEAD by default"),
      stop_at: text("Neither list nor pass this commit"),
      max: count("10,000 by default"),
      count: flag("Only count"),
      first_parent: flag("Follow only first parents"),
      ancestry_path: flag("Only commits on a path from `tip` to `stop_at`"),
    }),
    result: () =>
      z.object({
        tip: id,
        count: z.int(),
        truncated: z.boolean().optional(),
        commits: z
          .array(z.object({ ...commitFacts(), parent_commit_id: id.nullable(), parent2_commit_id: id.nullable() }))
          .optional(),
      }),
  }),

  "plumbing.check-ref-format": defineMethod({
    summary: "Checks branch names. Needs no repository.",
    ...reads,
    params: () => ({ names: several("The names") }),
    result: () =>
      z.object({
        results: z.array(z.object({ name: z.string(), valid: z.boolean(), error: z.string().nullable() })),
        all_valid: z.boolean(),
      }),
  }),

  "plumbing.pack-objects": defineMethod({
    summary: "Sends a bundle that names no branches as $/output.",
    ...reads,
    params: packParams,
    result: () => z.object(packed()),
  }),

  "plumbing.unpack-objects": defineMethod({
    summary: "Stores the bundle that arrives as $/input, and moves no ref.",
    access: "write",
    transports: LOCAL_ONLY,
    // It may wait long for its input.
    unqueued: true,
    params: () => ({}),
    result: () => z.object(unpacked()),
  }),

  "plumbing.verify-pack": defineMethod({
    summary: "Checks a pack, and that what it names is in it or in the repository.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ file: bundleFile(), no_local: flag("Use no repository") }),
    result: () => z.object(verdict()),
  }),

  "plumbing.check-ignore": defineMethod({
    summary: "Tests paths against the ignore files.",
    ...reads,
    params: () => ({ paths: several("From the root") }),
    result: () =>
      z.object({
        domain: z.string(),
        patterns_loaded: z.int(),
        results: z.array(z.object({ path: z.string(), ignored: z.boolean(), matching_pattern: z.string().nullable() })),
      }),
  }),

  "plumbing.check-attr": defineMethod({
    summary: "Gives the merge strategy that .museattributes sets for paths.",
    ...reads,
    params: () => ({
      paths: several("From the root"),
      dimension: text("* by default"),
      all_rules: flag("Every rule that matches"),
    }),
    result: () =>
      z.object({
        domain: z.string(),
        rules_loaded: z.int(),
        dimension: z.string(),
        results: z.array(
          z.union([
            z.object({ path: z.string(), dimension: z.string(), strategy: z.string(), rule: rule().nullable() }),
            z.object({ path: z.string(), matching_rules: z.array(rule()) }),
          ]),
        ),
      }),
  }),

  "plumbing.domain-info": defineMethod({
    summary: "Describes the repository's domain, which loads its plugin.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ all_domains: flag("Only list the domains; needs no repository") }),
    result: () =>
      z.union([
        z.object({
          domain: z.string(),
          plugin_class: z.string().nullable().describe("Null if no plugin is registered"),
          capabilities: z.object({
            structured_merge: z.boolean(),
            crdt: z.boolean(),
            rerere: z.literal(false).describe("Conflicts are recognised by the engine, never by a plugin"),
          }),
          schema: z.object({
            domain: z.string(),
            description: z.string(),
            top_level: z.string(),
            dimensions: z.array(
              z.object({
                name: z.string(),
                description: z.string(),
                schema: z.null().describe("Plugins declare no schema for a dimension"),
                independent_merge: z.boolean(),
              }),
            ),
            merge_mode: z.string(),
            schema_version: z.string(),
          }),
          registered_domains: z.array(z.string()),
        }),
        z.object({ registered_domains: z.array(z.string()) }),
      ]),
  }),
};
