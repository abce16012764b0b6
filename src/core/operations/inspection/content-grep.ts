import { isUtf8 } from "node:buffer";
import { defined } from "../../../common/defined.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { sortedPaths } from "../../disk/paths.ts";
import { linkTargetIn, withoutHeader } from "../../disk/stand-in.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { MAX_PARSED_BYTES } from "../../plugin-api/domains.ts";
import { uncheckedStream } from "../../store/file-content.ts";
import type { ObjectStore } from "../../store/store.ts";
import { compilePythonRegex } from "../../text/python-regex.ts";

/** Text is searched in batches of about this size. Each batch has the same time limit. */
const BATCH_BYTES = 1 << 20;
const BATCH_SECONDS = 3;
const MAX_RESULT_CHARACTERS = 64 << 20;
/** The size that one match adds to the result, apart from its text. */
const MATCH_OVERHEAD = 32;

export interface GrepOptions {
  readonly pattern: string;
  readonly ref?: string;
  readonly ignore_case?: boolean;
  readonly files_only?: boolean;
  readonly count?: boolean;
  readonly paths?: readonly string[];
}

interface FileMatches {
  readonly path: string;
  readonly object_id: string;
  match_count: number;
  readonly matches: { line_number: number; text: string }[];
}

/** A file on its way through the search. It may turn out not to be text after some of it has matched. */
interface Searched {
  readonly found: FileMatches;
  lines: number;
  isText: boolean;
}

export async function contentGrep(ctx: OperationContext, options: GrepOptions): Promise<FileMatches[]> {
  const { repo, task } = ctx;
  const regex = compilePythonRegex(options.pattern, options.ignore_case === true);
  const { files } = repo.treeOf(resolveRevision(repo, options.ref ?? "HEAD"));
  const paths = sortedPaths(files.keys()).filter(pathspec(ctx, options.paths));
  const matched = new Set<Searched>();
  let batch: [Searched, string][] = [];
  let [batchSize, resultSize] = [0, 0];

  const search = (file: Searched, block: string) => {
    for (const text of block.replace(/\r?\n$/, "").split(/\r?\n/)) {
      file.lines++;
      if (!regex.test(text)) continue;
      matched.add(file);
      file.found.match_count++;
      if (options.files_only || options.count) continue;
      file.found.matches.push({ line_number: file.lines, text });
      resultSize += text.length + MATCH_OVERHEAD;
    }
  };
  const searchBatch = async () => {
    await task.withDeadline(BATCH_SECONDS * 1000 * Math.max(1, batchSize / BATCH_BYTES / 2), TOO_SLOW, () => {
      for (const [file, block] of batch) search(file, block);
    });
    [batch, batchSize] = [[], 0];
    if (resultSize <= MAX_RESULT_CHARACTERS) return;
    const hint = "Use --count or --files-only, or name paths after --.";
    throw refusal("too-large", "The matching lines come to more than the limit of 64 MiB.", hint);
  };

  for (const [done, path] of paths.entries()) {
    task.progress("Searching", done, paths.length);
    const object_id = defined(files.get(path));
    const file: Searched = { found: { path, object_id, match_count: 0, matches: [] }, lines: 0, isText: true };
    let isFirst = true;
    for (const block of blocksOf(repo.objects, object_id)) {
      task.throwIfCancelled();
      file.isText = block.length <= MAX_PARSED_BYTES && !block.includes(0) && isUtf8(block);
      if (!file.isText) break;
      batch.push([file, isFirst ? block.toString().replace(/^\ufeff/, "") : block.toString()]);
      isFirst = false;
      batchSize += block.length;
      if (batchSize >= BATCH_BYTES) await searchBatch();
    }
  }
  await searchBatch();
  return [...matched].filter(({ isText }) => isText).map(({ found }) => found);
}

const TOO_SLOW = {
  code: "pattern-too-slow",
  message: `The pattern needs more than ${BATCH_SECONDS} seconds for a megabyte of text, so the search was stopped.`,
  hints: ["Look for a repeat inside a repeat, such as (a+)+, and simplify it."],
};

/**
 * Yields an object in blocks that end at line ends, so that a large one need not fit in memory. Overlong lines are cut.
 */
function* blocksOf(objects: ObjectStore, id: string): Generator<Buffer> {
  const size = objects.size(id);
  if (size <= BATCH_BYTES) {
    const bytes = objects.read(id);
    // As in git, the target of a link is not searched.
    if (size > 0 && linkTargetIn(bytes) === null) yield withoutHeader(bytes);
    return;
  }
  let held: Buffer[] = [];
  let heldBytes = 0;
  for (const chunk of uncheckedStream(objects, id)) {
    const mayWait = heldBytes <= MAX_PARSED_BYTES && !chunk.includes(0);
    const end = mayWait ? chunk.lastIndexOf(10) + 1 : chunk.length;
    if (end > 0) {
      yield Buffer.concat([...held, chunk.subarray(0, end)]);
      [held, heldBytes] = [[], 0];
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
  }
  if (heldBytes > 0) yield Buffer.concat(held);
}
