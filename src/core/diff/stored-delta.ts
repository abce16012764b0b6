import { defined } from "../../common/defined.ts";
import type { StoredOp } from "../plugin-api/contract.ts";
import { type Described, overallBump, statusOf, summaryOf } from "./describe.ts";

/**
 * A larger delta is not stored, because it would slow `log` down. The manifests are the truth, and a null delta is
 * always valid.
 */
const MAX_OPS = 20_000;

/** A commit's `structured_delta`, in the shapes and order that Python reads. */
export function storedDelta(domain: string, files: readonly Described[]): Record<string, unknown> | null {
  const ops = (["added", "removed", "modified", "renamed"] as const).flatMap((status) =>
    files.filter((file) => statusOf(file) === status).map(opFor),
  );
  if (ops.reduce((sum, op) => sum + 1 + (op.op === "patch" ? op.child_ops.length : 0), 0) > MAX_OPS) return null;
  const { bump, breaking } = overallBump(files);
  return { domain, ops, summary: summaryOf(files), sem_ver_bump: bump, breaking_changes: breaking };
}

function opFor({ path: address, oldPath, before, after, meaning }: Described): StoredOp {
  const stored = meaning?.delta.stored;
  if (stored !== undefined || oldPath !== null) {
    return {
      op: "patch",
      address,
      child_ops: stored?.ops ?? [],
      child_domain: stored?.domain ?? "file",
      child_summary: meaning?.delta.summary ?? `moved from ${oldPath}`,
      ...(oldPath !== null && { from_address: oldPath }),
    };
  }
  if (before !== null && after !== null) {
    return {
      op: "replace",
      address,
      position: null,
      old_content_id: before.id,
      new_content_id: after.id,
      old_summary: `${address} (previous)`,
      new_summary: `${address} (updated)`,
    };
  }
  return after === null
    ? { op: "delete", address, position: null, content_id: defined(before?.id), content_summary: `deleted: ${address}` }
    : { op: "insert", address, position: null, content_id: after.id, content_summary: `new file: ${address}` };
}
