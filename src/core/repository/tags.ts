import * as z from "zod";
import { comparePaths } from "../disk/paths.ts";
import { idSchema } from "../model/ids.ts";
import { readRecordFolder } from "./record-folder.ts";
import type { Repository } from "./repository.ts";

export const tagSchema = z.looseObject({
  tag_id: z.string().regex(/^[\w-]+$/),
  repo_id: z.string(),
  commit_id: idSchema,
  /** Not unique: a label such as `emotion:hopeful` can mark many commits. */
  tag: z.string(),
  created_at: z.string(),
  /** Python Muse ignores this field, and keeps it. */
  message: z.string().optional(),
  /** For an annotated tag that came from git, its object there, with one character for each byte. */
  git_text: z.object({ headers: z.string(), message: z.string() }).optional().catch(undefined),
});

export type Tag = z.output<typeof tagSchema>;

export const isTagName = (name: string) => name.trim() !== "" && name.length <= 255 && !/\p{Cc}/u.test(name);

export function tagRecord(repo: Repository, tagId: string): string {
  return `tags/${repo.id}/${tagId}.json`;
}

/** By name, then oldest first. */
export function listTags(repo: Repository): Tag[] {
  return readRecordFolder(repo, `tags/${repo.id}`, tagSchema).sort(
    (a, b) => comparePaths(a.tag, b.tag) || comparePaths(a.created_at, b.created_at),
  );
}
