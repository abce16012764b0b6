import { formatJson } from "../disk/documents.ts";
import { hashOf } from "../model/ids.ts";
import type { Entry } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import { readRerereEntry } from "../repository/rerere-cache.ts";
import { timestamp } from "../time.ts";
import type { Transaction } from "../transaction/transaction.ts";
import type { Versions } from "./conflict.ts";

export function fingerprintOf(one: string, other: string): string {
  return hashOf([one, other].sort().join(":"));
}

/** Null where one side deleted the file: such a conflict has no record. */
export function fingerprintFor({ ours, theirs }: Versions): string | null {
  return ours && theirs && fingerprintOf(ours.id, theirs.id);
}

export function recordedResolution(repo: Repository, versions: Versions): Entry | null {
  const fingerprint = fingerprintFor(versions);
  const entry = fingerprint === null ? null : readRerereEntry(repo, fingerprint);
  if (!entry?.resolution_id || !repo.objects.has(entry.resolution_id)) return null;
  if (entry.base_id !== undefined && entry.base_id !== (versions.base?.id ?? null)) return null;
  return { id: entry.resolution_id, kind: null };
}

/** Notes a conflict, and with `resolution`, how it was settled. */
export function recordConflict(tx: Transaction, versions: Versions, resolution: Entry | null = null): void {
  const { path, base, ours, theirs } = versions;
  if (ours === null || theirs === null) return;
  const fingerprint = fingerprintOf(ours.id, theirs.id);
  if (resolution === null && readRerereEntry(tx, fingerprint) !== null) return;
  const meta = { fingerprint, path, ours_id: ours.id, theirs_id: theirs.id, domain: tx.repo.domain };
  tx.writeRecord(
    `rr-cache/${fingerprint}/meta.json`,
    formatJson({ ...meta, recorded_at: timestamp(), base_id: base?.id ?? null }),
  );
  if (resolution === null) return;
  tx.writeRecord(`rr-cache/${fingerprint}/resolution`, resolution.id);
}

export function forgetRecord(tx: Transaction, fingerprint: string): void {
  for (const file of ["meta.json", "resolution"]) tx.writeRecord(`rr-cache/${fingerprint}/${file}`, null);
}
