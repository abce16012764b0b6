import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { favour, flag, id, required, text } from "../shapes.ts";
import { mergeResult, rebaseResult } from "./merging.ts";

const name = () => required("The remote's name");
const address = () => required("An https:// or file:// address, or a path");
const remote = () => text("A remote's name or an address; by default the branch's upstream, or origin");
const named = () => z.object({ name: z.string(), url: z.string() });

const traffic = () => ({
  commits: z.int(),
  objects: z.int().describe("How many blobs travelled"),
  bytes: z.int().describe("How many of their bytes"),
});

const tagChanges = () => ({
  tags: z.array(z.string()).describe("The tags that were added"),
  removed_tags: z.array(z.string()).describe("One that moved is in both lists"),
});

const fetched = () =>
  z.object({
    remote: z.string().nullable().describe("Null for an address that has no name"),
    url: z.string(),
    updated: z.array(z.object({ branch: z.string(), from: id.nullable(), to: id, forced: z.boolean() })),
    pruned: z.array(z.string()),
    ...tagChanges(),
    ...traffic(),
  });

const member = () => ({ name: z.string(), url: z.string(), path: z.string(), branch: z.string() });

const memberStates = (summary: string) =>
  defineMethod({
    summary,
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ name: text("Only this member") }),
    result: () =>
      z.array(
        z.object({
          ...member(),
          present: z.boolean(),
          head: id.nullable(),
          current_branch: z.string().nullable(),
          dirty: z.int().nullable().describe("How many files differ from HEAD"),
          ahead: z.int().nullable(),
          behind: z.int().nullable(),
          error: z.string().nullable(),
        }),
      ),
  });

const configuring = <Params extends z.ZodRawShape>(summary: string, params: () => Params) =>
  defineMethod({ summary, access: "write", transports: LOCAL_ONLY, params, result: named });

export const remotesMethods = {
  remote: defineMethod({
    summary: "Lists remotes.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () => z.array(named().extend({ head: id.nullable().describe("Where it had the current branch") })),
  }),

  "remote.add": configuring("Names another copy of the repository.", () => ({ name: name(), url: address() })),

  "remote.remove": configuring("Forgets a remote and its tracking branches.", () => ({ name: name() })),

  "remote.rename": configuring("Renames a remote and its tracking branches.", () => ({
    name: name(),
    new_name: required("Its new name"),
  })),

  "remote.set-url": configuring("Changes a remote's address.", () => ({ name: name(), url: address() })),

  "remote.get-url": defineMethod({
    summary: "Gives a remote's address.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ name: name() }),
    result: named,
  }),

  clone: defineMethod({
    summary: "Copies a repository into a new folder, or carries on with a clone that was cut short.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      url: address(),
      directory: text("By default the last part of the address"),
      branch: text("The branch to check out; by default the remote's"),
      domain: text("Overrides the domain that the remote reports"),
      bare: flag("Make no working tree"),
      compact: flag("In the compact format; by default, as the setting init.compact says"),
    }),
    result: () =>
      z.object({
        root: z.string(),
        url: z.string(),
        repo_id: z.string(),
        domain: z.string(),
        branch: z.string(),
        commit_id: id.nullable(),
        ...traffic(),
      }),
  }),

  fetch: defineMethod({
    summary: "Brings a remote's commits and tags here, and moves only tracking branches.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      remote: remote(),
      branch: text("Only this branch"),
      all: flag("From every remote"),
      prune: flag("Remove the tracking branches of branches that are gone"),
      dry_run: flag("Only say what would change"),
      tags: flag("False fetches no tags; true also brings back those that were deleted here"),
    }),
    result: () => z.object({ dry_run: z.boolean(), remotes: z.array(fetched()) }),
  }),

  pull: defineMethod({
    summary: "Fetches a branch and merges it into HEAD. A conflict is a result, not an error.",
    access: "destructive",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      remote: remote(),
      branch: text("By default the one named like the current branch"),
      message: text("The merge commit's message"),
      no_merge: flag("Only fetch"),
      rebase: flag("Replay your own commits on top instead of merging"),
      ff_only: flag("Refuse unless HEAD can just move"),
      no_ff: flag("Make a merge commit even where HEAD could just move"),
      favour: favour(),
    }),
    result: () =>
      z.union([
        mergeResult().extend({ fetched: fetched() }),
        rebaseResult().extend({ fetched: fetched() }),
        z.object({ action: z.literal("fetched"), fetched: fetched() }),
      ]),
  }),

  push: defineMethod({
    summary: "Sends a branch, and the tags on its history, to a remote.",
    access: "destructive",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      remote: remote(),
      branch: text("BRANCH or REVISION:BRANCH; the current branch by default"),
      set_upstream: flag("Make the branch track the remote"),
      force: flag("Overwrite the remote's commits"),
      force_with_lease: flag("Overwrite them only if the remote's branch is where it was last fetched"),
      lease_branch: text("The lease holds only if this is the branch that is pushed"),
      expect: text("The commit that the lease expects instead; empty for no branch"),
      delete: flag("Delete the remote's branch, or else its tag of that name"),
      dry_run: flag("Only say what would change"),
      tags: flag("False sends no tags; true sends even those deleted there, and to a hub that cannot give them back"),
    }),
    result: () =>
      z.object({
        remote: z.string().nullable(),
        url: z.string(),
        branch: z.string().nullable().describe("Null where a tag was deleted"),
        status: z.enum(["created", "fast_forward", "forced", "deleted", "up_to_date"]),
        from: z.string().nullable(),
        to: id.nullable(),
        upstream_set: z.boolean(),
        dry_run: z.boolean(),
        ...tagChanges(),
        ...traffic(),
      }),
  }),

  "plumbing.ls-remote": defineMethod({
    summary: "Lists a remote's branches without fetching.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ remote: remote() }),
    result: () =>
      z.object({
        repo_id: z.string(),
        domain: z.string(),
        default_branch: z.string(),
        branches: z.record(z.string(), z.string()),
      }),
  }),

  "workspace.add": defineMethod({
    summary: "Registers a member repository, without cloning it.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({
      name: required("The member's name"),
      url: address(),
      path: text("From the workspace's root; repos/NAME by default"),
      branch: text("The branch to follow; main by default"),
    }),
    result: () => z.object(member()),
  }),

  "workspace.remove": defineMethod({
    summary: "Unregisters a member, and leaves its folder.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ name: required("The member's name") }),
    result: () => z.object(member()),
  }),

  "workspace.list": memberStates("Lists the members."),

  "workspace.status": memberStates("Gives each member's branch, dirty count and distance from its remote."),

  "workspace.sync": defineMethod({
    summary: "Clones or pulls the members, several at once. One that fails does not stop the others.",
    access: "destructive",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({ name: text("Only this member") }),
    result: () =>
      z.array(
        z.object({
          ...member(),
          status: z.enum(["cloned", "pulled", "up_to_date", "fetched", "conflict", "failed"]),
          detail: z.string(),
        }),
      ),
  }),
};
