import * as z from "zod";
import { formatJson, parseJson } from "../disk/documents.ts";
import { hashOf, idSchema, isId } from "../storage/ids.ts";
import type { Records, Repository } from "../storage/repository.ts";
import type { Entry } from "../storage/tree.ts";
import { timestamp } from "../time.ts";
import type { Transaction } from "../transaction/transaction.ts";
import type { Versions } from "./conflict.ts";

const metaSchema = z.object({
  path: z.string(),
  ours_id: idSchema,
  theirs_id: idSchema,
  domain: z.string().default(""),
  recorded_at: z.string().default(""),
  /** Ours. The same two sides over another base are another conflict, which the fingerprint cannot tell. */
  base_id: idSchema.nullable().optional(),
});

export function fingerprintOf(one: string, other: string): string {
  return hashOf([one, other].sort().join(":"));
}

/** Null where one side deleted the file: such a conflict has no record. */
export function fingerprintFor({ ours, theirs }: Versions): string | null {
  return ours && theirs && fingerprintOf(ours.id, theirs.id);
}

function readEntry(records: Records, fingerprint: string) {
  const name = `rr-cache/${fingerprint}/meta.json`;
  const text = records.readRecord(name);
  if (text === null) return null;
  const resolution = records.readRecord(`rr-cache/${fingerprint}/resolution`)?.trim() ?? "";
  return {
    fingerprint,
    ...parseJson(text, metaSchema, `.muse/${name}`),
    resolution_id: isId(resolution) ? resolution : null,
  };
}

export function listRerere(repo: Repository) {
  const fingerprints = new Set(repo.listRecords("rr-cache").map((name) => name.slice(0, 64)));
  return [...fingerprints].sort().flatMap((fingerprint) => (isId(fingerprint) && readEntry(repo, fingerprint)) || []);
}

export function recordedResolution(repo: Repository, versions: Versions): Entry | null {
  const fingerprint = fingerprintFor(versions);
  const entry = fingerprint === null ? null : readEntry(repo, fingerprint);
  if (!entry?.resolution_id || !repo.objects.has(entry.resolution_id)) return null;
  if (entry.base_id !== undefined && entry.base_id !== (versions.base?.id ?? null)) return null;
  return { id: entry.resolution_id, executable: null };
}

/** Notes a conflict, and with `resolution`, how it was settled. */
export function recordConflict(tx: Transaction, versions: Versions, resolution: Entry | null = null): void {
  const { path, base, ours, theirs } = versions;
  if (ours === null || theirs === null) return;
  const fingerprint = fingerprintOf(ours.id, theirs.id);
  if (resolution === null && readEntry(tx, fingerprint) !== null) return;
  const meta = { fingerprint, path, ours_id: ours.id, theirs_id: theirs.id, domain: tx.repo.domain };
  tx.writeRecord(
    `rr-cache/${fingerprint}/meta.json`,
    formatJson({ ...meta, recorded_at: timestamp(), base_id: base?.id ?? null }),
  );
  if (resolution === null) return;
  tx.repo.objects.keep(resolution.id);
  tx.writeRecord(`rr-cache/${fingerprint}/resolution`, resolution.id);
}

export function forgetRecord(tx: Transaction, fingerprint: string): void {
  for (const file of ["meta.json", "resolution"]) tx.writeRecord(`rr-cache/${fingerprint}/${file}`, null);
}
