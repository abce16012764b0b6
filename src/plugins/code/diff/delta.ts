import { groupBy } from "../../../common/group-by.ts";
import { highestBump } from "../../../core/diff/describe.ts";
import type { Delta, StoredOp } from "../../../core/plugin-api/contract.ts";
import { isTestFile } from "../languages/file-types.ts";
import { contentIdOf } from "../parsing/outline.ts";
import { syntaxErrorIn } from "../parsing/source-file.ts";
import type { Placed, Versions } from "./pairing.ts";
import {
  type Aspect,
  contentChange,
  type EditedPair,
  editedPairs,
  lostNames,
  type SymbolEdit,
} from "./symbol-edits.ts";
import { type TextEdit, textEdit } from "./text-edit.ts";

export type CodeEdit = SymbolEdit | TextEdit;

type CodeDelta = Delta<CodeEdit>;

const isChanged = ({ before, after }: Versions) => Buffer.compare(before.bytes, after.bytes) !== 0;
const exactEdits = (file: Versions) => (isChanged(file) ? [textEdit(file.before.bytes, file.after.bytes)] : []);

export function whyUnreadable({ before, after }: Versions): string | null {
  const older = syntaxErrorIn(before);
  return syntaxErrorIn(after) ?? (older && `${older} of the older version`);
}

/** A delta for each file. A symbol that moved between two is in both. */
export function deltasOf(files: readonly Versions[]): CodeDelta[] {
  const pairs = editedPairs(files.filter((file) => whyUnreadable(file) === null));
  const leaving = groupBy(pairs, ({ before }) => before?.file.path ?? "");
  const arriving = groupBy(pairs, ({ after }) => after?.file.path ?? "");
  return files.map((file) => {
    const unreadable = whyUnreadable(file);
    if (unreadable !== null)
      return { edits: exactEdits(file), summary: unreadable, lines: [], bump: "patch", unreadable };
    const here = arriving.get(file.after.path) ?? [];
    const left = (leaving.get(file.before.path) ?? []).filter(({ after }) => after?.file !== file.after);
    return deltaOf(file, [...left, ...here]);
  });
}

function deltaOf(file: Versions, pairs: readonly EditedPair[]): CodeDelta {
  const { before, after } = file;
  const edits = pairs.map(({ edit }) => edit);
  // If a statement and a symbol swap places, neither changes, so the reordering has to be detected separately.
  const reordered =
    before.outline.shape !== after.outline.shape && edits.every(({ change }) => /^(comments|layout)$/.test(change));
  const outside = reordered
    ? "body"
    : (contentChange(before.outline, after.outline) ?? (pairs.length === 0 && isChanged(file) && "layout"));
  const told = outside && (outside !== "layout" || pairs.length === 0) ? [OUTSIDE[outside]] : [];
  const breaking = edits.filter(({ bump }) => bump === "major").map((edit) => edit.old_address ?? edit.address);
  const [oldPackage, newPackage] = [before, after].map(({ outline }) => outline.packageName);
  // Even a package with nothing public is imported by its name.
  const repackaged =
    oldPackage && newPackage && oldPackage !== newPackage && before.path === after.path && !isTestFile(before.path);
  if (repackaged && breaking.length === 0) breaking.push(before.path);
  const lineOf = (pair: EditedPair) => describe(pair, file);
  const notes = told.map((text) => `~ ${text}`);
  // When a whole type is added or removed, its members are not listed separately.
  const covered = new Set(
    pairs.flatMap(({ before, after }) => (before && after ? [] : ((before ?? after)?.symbol.members ?? []))),
  );
  const isCovered = ({ before, after, moved, edit }: EditedPair) =>
    moved === "file"
      ? edit.changes.length === 1
      : before === null
        ? after !== null && covered.has(after.symbol)
        : after === null && covered.has(before.symbol);
  return {
    edits: [...edits, ...exactEdits(file)],
    summary: summaryOf(edits) || told.join("") || (before.path === after.path ? "no symbols changed" : "moved"),
    lines: [...pairs.filter((pair) => !isCovered(pair)).map(lineOf), ...notes],
    detail: [...pairs.map(lineOf), ...notes],
    bump: highestBump([
      ...edits.map(({ bump }) => bump),
      repackaged ? "major" : "none",
      outside === "body" || before.path !== after.path ? "patch" : "none",
    ]),
    breaking,
    stored: { domain: "code_symbols", ops: pairs.map((pair) => storedOp(pair, file)) },
  };
}

const OUTSIDE: Partial<Record<Aspect, string>> = {
  body: "changed outside any symbol",
  comments: "only comments changed outside any symbol",
  layout: "only layout changed",
};

function summaryOf(edits: readonly SymbolEdit[]): string {
  const verbs = groupBy(edits, ({ change }) =>
    /^(added|removed|renamed|moved)$/.test(change) ? change : change === "layout" ? "reformatted" : "changed",
  );
  return [...verbs]
    .map(([verb, { length }], at) => `${length} ${at > 0 ? "" : length === 1 ? "symbol " : "symbols "}${verb}`)
    .join(", ");
}

const nameOf = ({ symbol }: Placed) => `${symbol.kind} ${symbol.imported ? symbol.qualified : symbol.key}`;

function describe(pair: EditedPair, file: Versions): string {
  const { before, after, edit } = pair;
  const place = `L${edit.line}${edit.end_line > edit.line ? `-${edit.end_line}` : ""}`;
  if (before === null || after === null) {
    return [after, before].flatMap((side) => (side ? `${after ? "+" : "-"} ${nameOf(side)}  ${place}` : [])).join("");
  }
  if (after.file !== file.after) return `- ${nameOf(before)}: moved to ${edit.address}`;
  const arrived = before.file !== file.before;
  const subject = edit.change === "renamed" && !arrived ? before : after;
  return `${arrived ? "+" : "~"} ${nameOf(subject)}: ${wordsFor(pair, arrived).join(", ")}  ${place}`;
}

function wordsFor({ before, after, moved, edit }: EditedPair, arrived: boolean): string[] {
  return edit.changes.map((aspect) => {
    if (aspect === "renamed") return arrived ? "renamed" : `renamed to ${after?.symbol.name}`;
    if (aspect === "moved") {
      if (moved === "file") return "moved with its file";
      return moved === "order"
        ? "moved within the file"
        : `moved from ${arrived ? edit.old_address : before?.symbol.key}`;
    }
    if (aspect === "visibility" && before?.symbol.public && after?.symbol.public) {
      const gone = lostNames(before.symbol, after.symbol).filter(
        (lost) => !after.symbol.exportedAs?.some(({ name }) => name === lost),
      );
      return gone.length > 0 ? `no longer exported as ${gone.join(" or ")}` : "now exported as a type only";
    }
    if (aspect === "visibility") return after?.symbol.public ? "made public" : "made private";
    if (aspect === "signature" && edit.old_signature !== edit.new_signature) {
      return `signature changed from \`${edit.old_signature}\` to \`${edit.new_signature}\``;
    }
    return aspect === "comments" || aspect === "layout" ? `only ${aspect} changed` : `${aspect} changed`;
  });
}

/** In the words that Python Muse's history commands look for. */
function storedOp({ before, after, edit }: EditedPair, file: Versions): StoredOp {
  const idOf = (side: Placed | null) => (side === null ? "" : contentIdOf(side.symbol));
  const label = `${edit.kind} ${(before ?? after)?.symbol.name}`;
  const place = `  L${edit.line}–${edit.end_line}`;
  const address = edit.old_address ?? edit.address;
  if (before?.file !== file.before) {
    const content_summary = `added ${label}${place}${before ? ` ← moved from ${before.file.path}` : ""}`;
    return { op: "insert", address: edit.address, position: null, content_id: idOf(after), content_summary };
  }
  if (after?.file !== file.after) {
    const content_summary = `removed ${label}${place}${after ? ` → moved to ${after.file.path}` : ""}`;
    return { op: "delete", address, position: null, content_id: idOf(before), content_summary };
  }
  const summaries: Partial<Record<Aspect, string>> = {
    renamed: `renamed to ${after.symbol.name}`,
    moved: `moved to ${after.symbol.qualified}`,
    signature: `${label} (signature updated)${place}`,
    body: `${label} (implementation changed)${place}`,
  };
  return {
    op: "replace",
    address,
    position: null,
    old_content_id: idOf(before),
    new_content_id: idOf(after),
    old_summary: label,
    new_summary: summaries[edit.change] ?? `${label} (${edit.change} changed)${place}`,
  };
}
