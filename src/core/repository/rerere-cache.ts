import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { idSchema, isId } from "../model/ids.ts";
import type { Records, Repository } from "./repository.ts";

export const rerereMetaSchema = z.object({
  path: z.string(),
  ours_id: idSchema,
  theirs_id: idSchema,
  domain: z.string().default(""),
  recorded_at: z.string().default(""),
  /**
   * Python Muse does not use this. The same two sides over another base are a different conflict, but have the same
   * fingerprint.
   */
  base_id: idSchema.nullable().optional(),
});

export function readRerereEntry(records: Records, fingerprint: string) {
  const name = `rr-cache/${fingerprint}/meta.json`;
  const text = records.readRecord(name);
  if (text === null) return null;
  const resolution = records.readRecord(`rr-cache/${fingerprint}/resolution`)?.trim() ?? "";
  return {
    fingerprint,
    ...parseJson(text, rerereMetaSchema, `.muse/${name}`),
    resolution_id: isId(resolution) ? resolution : null,
  };
}

export function listRerere(repo: Repository) {
  const fingerprints = new Set(repo.listRecords("rr-cache").map((name) => name.slice(0, 64)));
  return [...fingerprints]
    .sort()
    .flatMap((fingerprint) => (isId(fingerprint) && readRerereEntry(repo, fingerprint)) || []);
}
