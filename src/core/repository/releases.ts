import * as z from "zod";
import { comparePaths } from "../disk/paths.ts";
import { refusal } from "../errors.ts";
import { idSchema } from "../model/ids.ts";
import { readRecordFolder } from "./record-folder.ts";
import type { Repository } from "./repository.ts";

export const CHANNELS = ["stable", "beta", "alpha", "nightly"] as const;

export type Channel = (typeof CHANNELS)[number];

const text = z.string().catch("");

const changelogEntrySchema = z.object({
  commit_id: z.string(),
  message: text,
  sem_ver_bump: z.enum(["none", "patch", "minor", "major"]).catch("none"),
  breaking_changes: z.array(z.string()).catch(() => []),
  author: text,
  committed_at: text,
  agent_id: text,
  model_id: text,
});

/** Python's fields in Python's order, with its defaults. Unknown fields are kept. */
export const releaseSchema = z.looseObject({
  release_id: z.string().regex(/^[\w-]+$/),
  repo_id: text,
  tag: z.string(),
  semver: z.object({ major: z.int(), minor: z.int(), patch: z.int(), pre: text, build: text }),
  channel: z.enum(CHANNELS).catch("stable"),
  commit_id: idSchema,
  snapshot_id: text,
  title: text,
  body: text,
  /** Oldest first. */
  changelog: z.array(changelogEntrySchema).default(() => []),
  agent_id: text,
  model_id: text,
  is_draft: z.boolean().catch(false),
  gpg_signature: text,
  created_at: text,
});

export type Release = z.output<typeof releaseSchema>;

export function releaseRecord(repo: Repository, releaseId: string): string {
  return `releases/${repo.id}/${releaseId}.json`;
}

/** Newest first, drafts included. */
export function listReleases(repo: Repository): Release[] {
  return readRecordFolder(repo, `releases/${repo.id}`, releaseSchema).sort((a, b) =>
    comparePaths(b.created_at, a.created_at),
  );
}

/** Tags are compared as typed, so `v1.0.0` and `1.0.0` are two releases. */
export function requireRelease(repo: Repository, tag: string): Release {
  const release = listReleases(repo).find((one) => one.tag === tag);
  if (release !== undefined) return release;
  throw refusal("unknown-release", `There is no release "${tag}".`, "`muse release list --include-drafts` lists them.");
}
