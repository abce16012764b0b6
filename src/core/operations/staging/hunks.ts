import type { OperationContext } from "../../context/operation-context.ts";
import { fileBusy } from "../../disk/read-stable.ts";
import { withoutHeader } from "../../disk/stand-in.ts";
import { refusal } from "../../errors.ts";
import { MAX_PARSED_BYTES } from "../../plugin-api/domains.ts";
import type { Records } from "../../repository/repository.ts";
import type { Blobs } from "../../store/blobs.ts";
import { linkTargetOf, writeFileContent } from "../../store/blobs.ts";
import { storeFile } from "../../store/file-content.ts";
import { type Hunk, unifiedHunks } from "../../text/hunks.ts";
import { decodeText, encodeText } from "../../text/text.ts";
import { transact } from "../../transaction/transaction.ts";
import { WorkingBlobs } from "../../working-files/working-blobs.ts";
import { type AddOptions, findUnstaged, reportStaging, restage, type Unstaged } from "./add.ts";

/** The hunks that the user chose, of the two versions that they were shown. */
export interface HunkChoice {
  readonly path: string;
  readonly old_id: string | null;
  readonly new_id: string | null;
  /** Indexes. A file that has no hunks is staged whole. */
  readonly hunks: readonly number[];
}

async function unstagedWithBlobs(ctx: OperationContext, records: Records, options: AddOptions) {
  const found = await findUnstaged(ctx, records, options, false);
  return { ...found, blobs: new WorkingBlobs(ctx.repo, found.changes) };
}

/** Null for a file that can only be staged whole: deleted, a link, binary or too large. */
function compare(blobs: Blobs, { stagedId, after }: Unstaged) {
  const read = (id: string | null) =>
    id !== null && (blobs.size(id) > MAX_PARSED_BYTES || linkTargetOf(blobs, id) !== null)
      ? null
      : decodeText(id === null ? Buffer.alloc(0) : withoutHeader(blobs.read(id)));
  const [older, newer] = [read(stagedId), after && read(after.id)];
  return older && newer && { older, newer, hunks: unifiedHunks(older.lines, newer.lines) };
}

/** What `code add -p` offers. */
export async function listHunks(ctx: OperationContext, options: AddOptions) {
  const { files, blobs } = await unstagedWithBlobs(ctx, ctx.repo, options);
  return {
    files: files.map((file) => ({
      path: file.path,
      old_id: file.stagedId,
      new_id: file.after?.id ?? null,
      hunks: compare(blobs, file)?.hunks ?? [],
    })),
  };
}

export function addHunks(ctx: OperationContext, picks: readonly HunkChoice[]) {
  return transact(ctx, "code add --patch", async (tx) => {
    const { head, stage, files, blobs } = await unstagedWithBlobs(ctx, tx, {});
    const byPath = new Map(files.map((file) => [file.path, file]));
    const edits = picks.map((pick) => {
      const file = byPath.get(pick.path);
      if (file === undefined || file.stagedId !== pick.old_id || (file.after?.id ?? null) !== pick.new_id) {
        throw refusal(
          "file-changed",
          `${pick.path} changed since its hunks were listed.`,
          "Nothing was staged. Choose again.",
        );
      }
      const texts = compare(blobs, file);
      const hunks = texts?.hunks ?? [];
      const unknown = pick.hunks.find((at) => at >= hunks.length);
      if (unknown !== undefined) throw refusal("usage", `${pick.path} has no hunk ${unknown}.`, "They count from 0.");
      const chosen = hunks.filter((_, at) => pick.hunks.includes(at));
      if (!texts || chosen.length === hunks.length) {
        if (file.after !== null && !ctx.repo.objects.has(file.after.id)) storeAsListed(ctx, file.path, file.after.id);
        return file;
      }
      const lines = withHunks(texts.older.lines, texts.newer.lines, chosen);
      const id = writeFileContent(ctx.repo.objects, encodeText({ lines, encoding: texts.newer.encoding }));
      return { path: file.path, after: { id, kind: null } };
    });
    const next = restage(stage, head, edits);
    tx.writeStage(next);
    return { ...reportStaging(next, edits), dry_run: false };
  });
}

function storeAsListed({ repo, task }: OperationContext, path: string, id: string): void {
  if (storeFile(repo.objects, `${repo.root}/${path}`, task).id !== id) throw fileBusy(path);
}

/**
 * Applies the chosen hunks. The lines come from the two versions, because a hunk's own lines were decoded for display.
 */
function withHunks(older: readonly string[], newer: readonly string[], hunks: readonly Hunk[]): string[] {
  const indexOf = (start: number, lines: number) => start - Math.sign(lines);
  let done = 0;
  const parts = hunks.flatMap(({ old_start, old_lines, new_start, new_lines }) => {
    const [from, to] = [indexOf(old_start, old_lines), indexOf(new_start, new_lines)];
    const kept = older.slice(done, from);
    done = from + old_lines;
    return [kept, newer.slice(to, to + new_lines)];
  });
  return [...parts, older.slice(done)].flat();
}
