import type { OperationContext } from "../../../core/context/operation-context.ts";
import { byPath } from "../../../core/disk/paths.ts";
import { MAX_PARSED_BYTES } from "../../../core/plugin-api/domains.ts";
import { readHead } from "../../../core/repository/refs.ts";
import { decodeText } from "../../../core/text/text.ts";
import { captureWorktree } from "../../../core/working-files/capture.ts";
import { WorkingBlobs } from "../../../core/working-files/working-blobs.ts";
import type { Placed } from "../diff/pairing.ts";
import { editedPairs } from "../diff/symbol-edits.ts";
import { isTestFile, languageOf } from "../languages/file-types.ts";
import type { CodeSymbol } from "../parsing/outline.ts";
import { charactersOf, isInterface, type SourceFile } from "../parsing/source-file.ts";
import { allSources, changedSources, filtersOf, reportSymbol, type Selection, sourcesIn, treeAt } from "./sources.ts";

/** Names that a runtime calls. */
const CALLED_FOR_US = /^([mM]ain|init|initialize|constructor|default|this|toString|to_s|__\w+|~.*|operator\b.*)$/;
const USED_BY_NAME = new Set([
  "function",
  "method",
  "class",
  "interface",
  "enum",
  "type",
  "variable",
  "property",
  "macro",
]);

/**
 * Uses are matched by bare name, so any symbol with the same name keeps this one from being reported as dead. That errs
 * on the safe side.
 */
function usesIn({ outline }: SourceFile): Map<string, number> {
  const uses = new Map(outline.references);
  for (const { name, ownUses, members } of outline.symbols) {
    if (ownUses > 0 && members.length === 0) uses.set(name, (uses.get(name) ?? 0) - ownUses);
  }
  return new Map([...uses].filter(([, count]) => count > 0));
}

const namesUsedIn = (files: readonly SourceFile[]) => new Set(files.flatMap((file) => [...usesIn(file).keys()]));

/**
 * False for symbols that are reached without their name: entry points, tests, overrides and whatever a decorator
 * registers.
 */
function needsReference(file: SourceFile, symbol: CodeSymbol): boolean {
  const { name, kind, qualified, decorators, variant } = symbol;
  if (!USED_BY_NAME.has(kind) || CALLED_FOR_US.test(name) || decorators !== "") return false;
  // A destructuring pattern or a computed name cannot be searched for.
  if (/^[[{"']/.test(name)) return false;
  if (isTestFile(file.path) && /^(test|benchmark|setup|teardown)|tests?$/i.test(name)) return false;
  const isConstructor = `.${qualified}`.endsWith(`.${name}.${name}`);
  return !isConstructor && !(file.language === "Rust" && kind === "method" && variant !== "");
}

function symbolsNeedingReference(files: readonly SourceFile[]): Placed[] {
  return files.flatMap((file) =>
    file.outline.symbols.filter((symbol) => needsReference(file, symbol)).map((symbol) => ({ file, symbol })),
  );
}

/** The symbols of a commit that nothing in it mentions. */
export async function dead(
  ctx: OperationContext,
  options: Selection & { readonly exclude_tests?: boolean; readonly private?: boolean },
) {
  const { wantsPath, wantsKind } = filtersOf(ctx, options);
  const { commitId, tree } = treeAt(ctx, options.commit);
  const files = await allSources(ctx, tree);
  const used = namesUsedIn(files);
  const listed = files.filter(({ path }) => wantsPath(path) && !(options.exclude_tests && isTestFile(path)));
  const unused = symbolsNeedingReference(listed).filter(
    ({ file, symbol }) =>
      !used.has(symbol.name) && wantsKind(symbol) && !(options.private && isInterface(file, symbol)),
  );
  return { commit_id: commitId, symbols: unused.map(reportSymbol) };
}

/**
 * The symbols that differ between HEAD and the working tree, and the symbols whose last reference those changes
 * removed.
 */
export async function workingChanges(ctx: OperationContext) {
  const { commitId } = readHead(ctx.repo);
  const { base, changes } = await captureWorktree(ctx, commitId, {
    store: false,
    only: (path) => languageOf(path) !== undefined,
  });
  const blobs = new WorkingBlobs(ctx.repo, changes);
  const { files, unreadable } = await changedSources(ctx, blobs, changes);
  const edited = files.map(({ after }) => after);
  const stillUsed = namesUsedIn(edited);
  const lost = new Set([...namesUsedIn(files.map(({ before }) => before))].filter((name) => !stillUsed.has(name)));

  // A file that does not parse may still hold a reference, so there any mention counts.
  const broken = new Set(unreadable.map(({ path }) => path));
  for (const { path, after } of changes) {
    if (lost.size === 0 || after === null || !broken.has(path) || blobs.size(after.id) > MAX_PARSED_BYTES) continue;
    for (const word of wordsIn(charactersOf(decodeText(blobs.read(after.id))?.lines ?? []))) lost.delete(word);
  }
  // Only the files that mention a lost name are parsed, and a name drops out at its first use.
  const mentioning = [...edited];
  const dirty = new Set(changes.map(({ path }) => path));
  const isClean = (path: string) => lost.size > 0 && !dirty.has(path) && languageOf(path) !== "Markdown";
  const mentionsLost = (text: string) =>
    lost.size > FEW_NAMES
      ? wordsIn(text).some((word) => lost.has(word))
      : [...lost].some((name) => hasWord(text, name));
  for await (const file of sourcesIn({ ...ctx, task: { ...ctx.task, warn() {} } }, base, isClean, mentionsLost)) {
    mentioning.push(file);
    for (const name of usesIn(file).keys()) lost.delete(name);
    if (lost.size === 0) break;
  }
  const unreferenced = symbolsNeedingReference(mentioning).filter(({ symbol }) => lost.has(symbol.name));
  return {
    changes: editedPairs(files)
      .map(({ edit }) => edit)
      .sort(byPath),
    unreferenced: unreferenced.map(reportSymbol).sort(byPath),
    unreadable,
  };
}

/** Up to this many are quicker to search for one by one. */
const FEW_NAMES = 20;

const wordsIn = (text: string): string[] =>
  text.match(/[\p{L}\p{N}_$#]+[?!]?/gu)?.flatMap((word) => [word, word.replace(/^[$#]|[?!]$/g, "")]) ?? [];

function hasWord(text: string, word: string): boolean {
  for (let at = text.indexOf(word); at !== -1; at = text.indexOf(word, at + 1)) {
    if (!/\w/.test(text.charAt(at - 1) + text.charAt(at + word.length))) return true;
  }
  return false;
}
