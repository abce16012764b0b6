import { shortId } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { sortedPaths } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { annotationRecord } from "../../store/open.ts";
import { transact } from "../../transaction/transaction.ts";

export interface AnnotateOptions {
  readonly commit?: string;
  /** Each item may hold several names, with commas between them. */
  readonly reviewed_by?: readonly string[];
  readonly test_run?: boolean;
}

/**
 * Adds reviewers or a test run to a commit. Its id does not cover those fields. With nothing to add, it only returns
 * them.
 */
export function annotate(
  ctx: OperationContext,
  { commit = "HEAD", reviewed_by: typed = [], test_run }: AnnotateOptions,
) {
  const { repo } = ctx;
  const commit_id = resolveRevision(repo, commit);
  const names = typed.flatMap((list) => list.split(",").map((name) => name.trim())).filter(Boolean);
  if ((typed.length > 0 && names.length === 0) || names.some((name) => name.length > 256 || /\p{Cc}/u.test(name))) {
    throw refusal("bad-name", "A reviewer's name has 1 to 256 printable characters.", "Put commas between names.");
  }
  const annotated = () => {
    const { reviewed_by, test_runs } = repo.commits.read(commit_id);
    return { reviewed_by: sortedPaths(new Set([...reviewed_by, ...names])), test_runs: test_runs + (test_run ? 1 : 0) };
  };
  if (names.length === 0 && !test_run) return { commit_id, ...annotated() };
  return transact(ctx, `annotate ${shortId(commit_id)}`, async (tx) => {
    await repo.commits.prepareAnnotation(commit_id);
    const record = annotationRecord(commit_id);
    // Reading it through the transaction makes the command fail if Python Muse rewrites it meanwhile.
    tx.readRecord(record);
    // The fields are taken as they are stored, so that no other one is normalised on the way.
    const stored = repo.commits.readFields(commit_id);
    const fields = annotated();
    tx.writeRecord(record, formatJson({ ...stored, ...fields }));
    return { commit_id, ...fields };
  });
}
