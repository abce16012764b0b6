import * as z from "zod";
import type { Commit } from "../model/commit.ts";
import { GIT_COMMIT_KEY, GIT_RECORD_KEY } from "../model/commit.ts";
import { idSchema } from "../model/ids.ts";
import { GIT_ID } from "./repository.ts";

const gitId = z.string().regex(GIT_ID);

/** All text here has one character for each byte. */
const recordSchema = z.object({
  version: z.literal(1),
  /** The Muse commit that this describes. Other programs copy metadata to the commits that they derive. */
  commit: idSchema,
  /** The headers after the tree and the parents: author, committer, signature and any other. */
  headers: z.string(),
  /** Given only if it is not what `messageInGit` makes of Muse's. */
  message: z.string().optional(),
  /** Given only for more than two. The first of Muse's two parents then stands for all but the last. */
  parents: z.int().min(3).optional(),
  /** The changes, from the first parent, to entries that Muse has no place for. */
  omitted: z
    .array(
      z.object({ path: z.string(), after: z.object({ mode: z.string().regex(/^1[0-7]{5}$/), id: gitId }).nullable() }),
    )
    .optional(),
});

/** What a commit keeps of the git commit that it came from, which is enough to write that again byte for byte. */
export type Origin = z.output<typeof recordSchema> & { readonly id: string };

export function metadataFor({ id, ...record }: Origin): Record<string, string> {
  return { [GIT_COMMIT_KEY]: id, [GIT_RECORD_KEY]: JSON.stringify(record) };
}

/** Null for a commit that was made in Muse. */
export function originOf({ commit_id, metadata }: Commit): Origin | null {
  const text = metadata[GIT_RECORD_KEY];
  if (text === undefined) return null;
  try {
    const record = recordSchema.parse(JSON.parse(text));
    return record.commit === commit_id ? { ...record, id: gitId.parse(metadata[GIT_COMMIT_KEY]) } : null;
  } catch {
    return null;
  }
}
