import { parentOf } from "../../../core/disk/paths.ts";
import type { Bump } from "../../../core/plugin-api/contract.ts";
import { LANGUAGES } from "../languages/index.ts";
import type { CodeSymbol, ExportedName, Hashes } from "../parsing/outline.ts";
import { addressOf, isInterface, type SourceFile } from "../parsing/source-file.ts";
import type { Kind } from "../parsing/symbol-kinds.ts";
import { type Pair, type Placed, pairSymbols, type Versions } from "./pairing.ts";

export type Aspect =
  | "added"
  | "removed"
  | "renamed"
  | "moved"
  | "visibility"
  | "signature"
  | "decorators"
  | "body"
  | "comments"
  | "layout";

export interface SymbolEdit {
  /** The first of `changes`, which matters most. */
  readonly change: Aspect;
  readonly changes: Aspect[];
  readonly kind: Kind;
  readonly path: string;
  readonly address: string;
  /** Where it was, if that differs. */
  readonly old_address: string | null;
  readonly public: boolean;
  readonly line: number;
  readonly end_line: number;
  readonly old_signature: string | null;
  readonly new_signature: string | null;
  readonly bump: Bump;
}

export interface EditedPair extends Pair {
  readonly edit: SymbolEdit;
}

export function contentChange(before: Hashes, after: Hashes): Aspect | null {
  if (before.body !== after.body) return "body";
  return before.comments !== after.comments ? "comments" : before.text !== after.text ? "layout" : null;
}

/** The exported names under which a public symbol can no longer be reached, or can now be reached only as a type. */
export function lostNames(older: CodeSymbol, newer: CodeSymbol): string[] {
  const hasValue = older.kind !== "interface" && older.kind !== "type" && !older.imported?.typeOnly;
  const isKept = (was: ExportedName) =>
    newer.exportedAs?.some(({ name, typeOnly }) => name === was.name && (!typeOnly || was.typeOnly || !hasValue));
  return older.public ? (older.exportedAs ?? []).filter((was) => !isKept(was)).map(({ name }) => name) : [];
}

export function aspectsOf({ before, after, moved }: Pair): Aspect[] {
  if (before === null || after === null) return [before === null ? "added" : "removed"];
  const [older, newer] = [before.symbol, after.symbol];
  const renamed = older.name !== newer.name;
  // A function that calls itself has its new name in its body too.
  const content = renamed && older.shape === newer.shape ? null : contentChange(older, newer);
  const aspects: (Aspect | false)[] = [
    renamed && "renamed",
    moved !== undefined && "moved",
    (older.public !== newer.public || (!renamed && moved !== "scope" && lostNames(older, newer).length > 0)) &&
      "visibility",
    older.signature !== newer.signature &&
      (older.public === newer.public || older.variant !== newer.variant) &&
      "signature",
    older.decorators !== newer.decorators && "decorators",
    content === "body" && "body",
  ];
  const found = aspects.filter((aspect) => aspect !== false);
  return found.length === 0 && content !== null ? [content] : found;
}

/** Whether code that imports from one file would find a symbol in the other just the same. */
function sameUnit(a: SourceFile, b: SourceFile): boolean {
  const unit = a.language === "Markdown" ? "project" : LANGUAGES[a.language].unit;
  const moduleOf = ({ path }: SourceFile) => path.replace(/(\/(index|__init__|mod))?\.\w+$/, "");
  return (
    unit === "project" || (unit === "folder" ? parentOf(a.path) === parentOf(b.path) : moduleOf(a) === moduleOf(b))
  );
}

/** Whether the file still offers a name that it no longer defines in the same way, as by re-exporting it. */
function stillOffers(file: SourceFile | undefined, { symbol }: Placed): boolean {
  const offered = file?.outline.members.find(
    (other) =>
      other.qualified === symbol.qualified && (other.imported === undefined) !== (symbol.imported === undefined),
  );
  if (offered === undefined || lostNames(symbol, offered).length > 0) return false;
  return offered.public || file?.language === "Python";
}

function bumpOf({ before, after, moved }: Pair, aspects: readonly Aspect[], successor: SourceFile | undefined): Bump {
  const [was, is] = [before, after].map((side) => side !== null && isInterface(side.file, side.symbol));
  if (was && before !== null) {
    const displaced =
      after === null ||
      ((moved === "scope" || moved === "file") &&
        (!sameUnit(before.file, after.file) || before.symbol.qualified !== after.symbol.qualified));
    if (displaced && moved !== "file" && stillOffers(successor, before))
      return aspects.includes("signature") ? "major" : "patch";
    // Such a block only groups symbols, and each of those is reported by itself.
    const mereBlock = before.symbol.kind === "impl" && !/ \w/.test(before.symbol.variant);
    const broken =
      displaced ||
      !is ||
      lostNames(before.symbol, after.symbol).length > 0 ||
      aspects.includes("renamed") ||
      aspects.includes("signature");
    if (broken) return mereBlock ? "patch" : "major";
  }
  if (is && !was) return "minor";
  const harmless = (aspect: Aspect) =>
    aspect === "comments" ||
    aspect === "layout" ||
    (aspect === "moved" &&
      moved === "order" &&
      after?.symbol.segment?.unordered &&
      !after.symbol.inSeries &&
      after.symbol.kind !== "variable");
  return aspects.every(harmless) ? "none" : "patch";
}

/** What happened to the symbols of files that changed together. */
export function editedPairs(files: readonly Versions[]): EditedPair[] {
  const successors = new Map(files.map(({ before, after }) => [before, after]));
  return pairSymbols(files).flatMap((pair) => {
    const { before, after } = pair;
    const changes = aspectsOf(pair);
    const [change] = changes;
    const latest = after ?? before;
    if (change === undefined || latest === null) return [];
    const { file, symbol } = latest;
    const address = addressOf(file, symbol);
    const oldAddress = before && addressOf(before.file, before.symbol);
    const edit = {
      change,
      changes,
      kind: symbol.kind,
      path: file.path,
      address,
      old_address: oldAddress === address ? null : oldAddress,
      public: isInterface(file, symbol),
      line: symbol.line,
      end_line: symbol.endLine,
      old_signature: before?.symbol.heading ?? null,
      new_signature: after?.symbol.heading ?? null,
      bump: bumpOf(pair, changes, before ? successors.get(before.file) : undefined),
    };
    return [{ ...pair, edit }];
  });
}
