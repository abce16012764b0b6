import { defined } from "../../../common/defined.ts";
import type { OperationContext } from "../../../core/context/operation-context.ts";
import { pathspec } from "../../../core/context/pathspec.ts";
import { followRenames } from "../../../core/diff/describe.ts";
import { sortedPaths } from "../../../core/disk/paths.ts";
import { listPaths, refusal } from "../../../core/errors.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import type { Change, Entry, Tree } from "../../../core/model/tree.ts";
import type { Blobs } from "../../../core/store/blobs.ts";
import { linkTargetOf } from "../../../core/store/blobs.ts";
import { decodeText } from "../../../core/text/text.ts";
import { whyUnreadable } from "../diff/delta.ts";
import type { Placed, Versions } from "../diff/pairing.ts";
import { LANGUAGE_NAMES, languageOf } from "../languages/file-types.ts";
import { type CodeSymbol, contentIdOf, UnreadableSource } from "../parsing/outline.ts";
import {
  addressOf,
  charactersOf,
  isInterface,
  MAX_SOURCE_BYTES,
  readSource,
  type SourceFile,
  syntaxErrorIn,
  TOO_LARGE,
} from "../parsing/source-file.ts";
import { KINDS } from "../parsing/symbol-kinds.ts";

export interface Selection {
  /** HEAD by default. */
  readonly commit?: string;
  readonly kind?: string;
  readonly language?: string;
  readonly paths?: readonly string[];
}

function oneOf(typed: string | undefined, known: readonly string[], what: string): string | undefined {
  const found = known.find((name) => name.toLowerCase() === typed?.toLowerCase());
  if (typed === undefined || found !== undefined) return found;
  throw refusal("usage", `There is no ${what} "${typed}".`, `Choose from: ${known.join(", ")}.`);
}

/** The tests that a selection stands for. */
export function filtersOf(ctx: OperationContext, selection: Selection) {
  const kind = oneOf(selection.kind, KINDS, "kind");
  const language = oneOf(selection.language, LANGUAGE_NAMES, "language");
  const selected = pathspec(ctx, selection.paths);
  return {
    wantsPath: (path: string) => selected(path) && (language === undefined || languageOf(path) === language),
    /** Imports come only when they are asked for. */
    wantsKind: (symbol: Pick<CodeSymbol, "kind">) =>
      kind === undefined ? symbol.kind !== "import" : symbol.kind === kind,
  };
}

export function treeAt({ repo }: OperationContext, revision = "HEAD") {
  const commitId = resolveRevision(repo, revision);
  return { commitId, tree: repo.treeOf(commitId) };
}

/**
 * Loads a version of a file, or returns the reason why it cannot be read. A missing file or a link is loaded as an
 * empty file.
 */
export async function loadSource(blobs: Blobs, path: string, id: string | undefined): Promise<SourceFile | string> {
  if (id !== undefined && blobs.size(id) > MAX_SOURCE_BYTES) return TOO_LARGE;
  try {
    const isEmpty = id === undefined || linkTargetOf(blobs, id) !== null;
    return await readSource(isEmpty ? new Uint8Array() : blobs.read(id), path);
  } catch (error) {
    if (error instanceof UnreadableSource) return error.message;
    throw error;
  }
}

/** The source files of a tree, by path. `worthParsing` sees each file's text first. */
export async function* sourcesIn(
  { repo, task }: OperationContext,
  tree: Tree,
  wanted: (path: string) => boolean,
  worthParsing?: (text: string) => boolean,
): AsyncGenerator<SourceFile> {
  const paths = sortedPaths([...tree.files.keys()].filter((path) => languageOf(path) !== undefined && wanted(path)));
  const doubtful: string[] = [];
  for (const [done, path] of paths.entries()) {
    task.progress("Reading symbols", done, paths.length);
    const id = defined(tree.files.get(path));
    if (worthParsing && repo.objects.size(id) <= MAX_SOURCE_BYTES) {
      const lines = decodeText(repo.objects.read(id))?.lines;
      if (lines && !worthParsing(charactersOf(lines))) continue;
    }
    const file = await loadSource(repo.objects, path, id);
    if (typeof file === "string" || file.outline.errorLines.length > 0) {
      doubtful.push(`${path} (${typeof file === "string" ? file : syntaxErrorIn(file)})`);
    }
    if (typeof file !== "string") yield file;
  }
  if (doubtful.length > 0) task.warn(`Symbols may be missing from:${listPaths(doubtful)}`);
}

export async function allSources(ctx: OperationContext, tree: Tree): Promise<SourceFile[]> {
  const files = [];
  for await (const file of sourcesIn(ctx, tree, () => true)) files.push(file);
  return files;
}

/** Both versions of each changed source file, following renames. Files that do not parse are listed separately. */
export async function changedSources(
  { task }: Pick<OperationContext, "task">,
  blobs: Blobs,
  changes: readonly Change[],
) {
  const files: Versions[] = [];
  const unreadable: { path: string; reason: string }[] = [];
  const load = (path: string, entry: Entry | null) => loadSource(blobs, path, entry?.id);
  for (const change of followRenames(
    blobs,
    changes.filter(({ path }) => languageOf(path) !== undefined),
  )) {
    task.throwIfCancelled();
    const { path, oldPath } = change;
    const [before, after] = [await load(oldPath ?? path, change.before), await load(path, change.after)];
    if (typeof after === "string") unreadable.push({ path, reason: after });
    else if (typeof before === "string") unreadable.push({ path, reason: before });
    else {
      const reason = whyUnreadable({ before, after });
      if (reason === null) files.push({ before, after });
      else unreadable.push({ path, reason });
    }
  }
  return { files, unreadable };
}

export function reportSymbol({ file, symbol }: Placed) {
  return {
    address: addressOf(file, symbol),
    path: file.path,
    language: file.language,
    kind: symbol.kind,
    name: symbol.name,
    qualified_name: symbol.qualified,
    line: symbol.line,
    end_line: symbol.endLine,
    public: isInterface(file, symbol),
    signature: symbol.heading,
    content_id: contentIdOf(symbol),
  };
}
