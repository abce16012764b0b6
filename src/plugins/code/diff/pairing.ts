import { groupBy } from "../../../common/group-by.ts";
import { diffSequences } from "../../../core/text/sequence-diff.ts";
import { type CodeSymbol, withMembers } from "../parsing/outline.ts";
import type { SourceFile } from "../parsing/source-file.ts";

export interface Placed {
  readonly file: SourceFile;
  readonly symbol: CodeSymbol;
}

/** One symbol in two versions. It lacks `before` if it is new, and `after` if it is gone. */
export interface Pair {
  readonly before: Placed | null;
  readonly after: Placed | null;
  /**
   * `scope` is a move to another type or file, `order` is a move among its neighbours, and `file` means that its whole
   * file moved.
   */
  readonly moved?: "scope" | "order" | "file";
}

export interface Versions {
  readonly before: SourceFile;
  readonly after: SourceFile;
}

/** A body with fewer tokens than this is too often equal to another by chance. */
const TELLING_SIZE = 10;
const MAX_COMPARISONS = 10_000;

/** Symbols with equal keys are the same one. Null keeps a symbol out of that round. */
type Likeness = (symbol: CodeSymbol) => string | null;

const localName = ({ qualified, imported, name }: CodeSymbol, parent: string) =>
  imported ? `::${name}` : qualified.slice(parent.length);

const RENAMED: readonly Likeness[] = [
  ({ shape, imported }) => (imported ? null : shape),
  ({ kind, body, size, members }) => (size >= TELLING_SIZE && members.length === 0 ? kind + body : null),
];

const MOVED: readonly Likeness[] = [
  ({ name, shape, imported }) => (imported ? null : name + shape),
  ({ name, body, size, members }) => (size >= TELLING_SIZE && members.length === 0 ? name + body : null),
  ({ shape, size }) => (size >= TELLING_SIZE ? shape : null),
];

/** Works out which symbol became which, within files and then between them. */
export function pairSymbols(files: readonly Versions[]): Pair[] {
  const fileOf = new Map<CodeSymbol, SourceFile>();
  const olderOf = new Map<CodeSymbol, CodeSymbol>();
  const taken = new Set<CodeSymbol>();
  const moved = new Map<CodeSymbol, Pair["moved"]>();

  const join = (older: CodeSymbol, newer: CodeSymbol) => {
    olderOf.set(newer, older);
    taken.add(older);
    pairScope(older.members, newer.members, older.qualified, newer.qualified);
  };
  const round = (olds: readonly CodeSymbol[], news: readonly CodeSymbol[], oldKey: Likeness, newKey = oldKey) => {
    const waiting = groupBy(olds.filter((one) => !taken.has(one)).reverse(), (symbol) => oldKey(symbol) ?? "");
    waiting.delete("");
    return news.filter((newer) => {
      const alike = olderOf.has(newer) ? [] : (waiting.get(newKey(newer) ?? "") ?? []);
      let older = alike.pop();
      // Pairing a type pairs its members too.
      while (older !== undefined && taken.has(older)) older = alike.pop();
      if (older !== undefined) join(older, newer);
      return older !== undefined;
    });
  };
  const pairScope = (olds: readonly CodeSymbol[], news: readonly CodeSymbol[], oldParent = "", newParent = "") => {
    const byName = (more: Likeness) => {
      const within = (parent: string) => (symbol: CodeSymbol) => `${localName(symbol, parent)}\0${more(symbol)}`;
      round(olds, news, within(oldParent), within(newParent));
    };
    byName(({ variant, shape }) => variant + shape);
    byName(({ variant, kind }) => variant + kind);
    byName(({ body }) => body);
    byName(() => "");
    for (const likeness of RENAMED) round(olds, news, likeness);
    const gone = olds.filter((one) => !taken.has(one) && one.members.length > 0);
    for (const newer of gone.length * news.length > MAX_COMPARISONS ? [] : news) {
      const older = olderOf.has(newer) ? undefined : gone.find((one) => !taken.has(one) && shareMembers(one, newer));
      if (older !== undefined) join(older, newer);
    }
    const kept = news.filter((one) => olderOf.has(one));
    const regions = diffSequences<CodeSymbol | undefined>(
      olds.filter((one) => taken.has(one)),
      kept.map((one) => olderOf.get(one)),
    );
    for (const { bStart, bEnd } of regions) for (const one of kept.slice(bStart, bEnd)) moved.set(one, "order");
  };

  // Files of equal content share one outline, so each gets copies that can be told apart.
  const copiesFor = (file: SourceFile, symbols = file.outline.members): CodeSymbol[] =>
    symbols.map((symbol) => {
      const copy = { ...symbol, members: copiesFor(file, symbol.members) };
      fileOf.set(copy, file);
      return copy;
    });
  const tops = files.map(({ before, after }) => ({ olds: copiesFor(before), news: copiesFor(after) }));
  for (const [at, { olds, news }] of tops.entries()) {
    pairScope(olds, news);
    if (files[at]?.before.path === files[at]?.after.path) continue;
    for (const one of news) if (olderOf.has(one) && one.kind !== "import") moved.set(one, "file");
  }
  const olds = tops.flatMap((top) => withMembers(top.olds));
  const news = tops.flatMap((top) => withMembers(top.news));
  const holdsNothingKept = (symbol: CodeSymbol) => !withMembers([symbol]).some((one) => taken.has(one));
  for (const likeness of MOVED) {
    for (const newer of round(olds.filter(holdsNothingKept), news, likeness)) moved.set(newer, "scope");
  }

  const place = (symbol: CodeSymbol | undefined) => {
    const file = symbol && fileOf.get(symbol);
    return symbol && file ? { file, symbol } : null;
  };
  return [
    ...olds.filter((one) => !taken.has(one)).map((one) => ({ before: place(one), after: null })),
    ...news.map((one) => ({ before: place(olderOf.get(one)), after: place(one), moved: moved.get(one) })),
  ];
}

/** Distinguishes a type that was renamed and edited from an unrelated one, by the members that they share. */
function shareMembers(older: CodeSymbol, newer: CodeSymbol): boolean {
  const shapes = new Set(older.members.map(({ name, shape }) => name + shape));
  const shared = newer.members.filter(({ name, shape }) => shapes.has(name + shape)).length;
  return older.kind === newer.kind && shared > 0 && 2 * shared >= Math.max(older.members.length, newer.members.length);
}
