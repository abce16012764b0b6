import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { bump, flag, id, required, text } from "../shapes.ts";

export const channel = () => z.enum(["stable", "beta", "alpha", "nightly"]);

export const release = () =>
  z.object({
    release_id: z.string(),
    repo_id: z.string(),
    tag: z.string(),
    semver: z.object({ major: z.int(), minor: z.int(), patch: z.int(), pre: z.string(), build: z.string() }),
    channel: channel(),
    commit_id: id,
    snapshot_id: id,
    title: z.string(),
    body: z.string(),
    changelog: z
      .array(
        z.object({
          commit_id: id,
          message: z.string(),
          sem_ver_bump: bump,
          breaking_changes: z.array(z.string()),
          author: z.string(),
          committed_at: z.string(),
          agent_id: z.string(),
          model_id: z.string(),
        }),
      )
      .describe("Oldest first"),
    agent_id: z.string(),
    model_id: z.string(),
    is_draft: z.boolean(),
    gpg_signature: z.string(),
    created_at: z.string(),
  });

const tag = () => required("The version, such as v1.2.0");

export const releasesMethods = {
  "release.add": defineMethod({
    summary: "Records a release, with the changelog since the last one.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      tag: tag(),
      title: text("One line"),
      body: text("The release notes"),
      channel: channel().optional().describe("By default the one that the version's pre-release part starts with"),
      draft: flag("Hide it from lists, and from the next changelog's start"),
      ref: text("HEAD by default"),
    }),
    result: release,
  }),

  "release.list": defineMethod({
    summary: "Lists releases, newest first.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      channel: channel().optional().describe("Only this channel"),
      include_drafts: flag("Drafts too"),
    }),
    result: () => z.array(release()),
  }),

  "release.show": defineMethod({
    summary: "Describes a release.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ tag: tag() }),
    result: release,
  }),

  "release.delete": defineMethod({
    summary: "Removes a release. Its commit stays.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ tag: tag() }),
    result: () => z.object({ action: z.literal("deleted"), tag: z.string(), release_id: z.string(), commit_id: id }),
  }),
};
