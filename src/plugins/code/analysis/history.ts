import type { OperationContext } from "../../../core/context/operation-context.ts";
import { comparePaths } from "../../../core/disk/paths.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import type { CommitNode } from "../../../core/model/commit.ts";
import { newestFirst } from "../../../core/model/graph.ts";
import { type Change, diffTrees } from "../../../core/model/tree.ts";
import { type Pair, type Placed, pairSymbols } from "../diff/pairing.ts";
import { type Aspect, aspectsOf, editedPairs, type SymbolEdit } from "../diff/symbol-edits.ts";
import { withMembers } from "../parsing/outline.ts";
import { noSuchSymbol, splitAddress, symbolsNamed } from "./lookup.ts";
import { changedSources, filtersOf, loadSource, type Selection } from "./sources.ts";

/** Where a symbol is in one commit. */
interface Spot {
  readonly path: string;
  readonly key: string;
}

/** What a commit did to a symbol, seen from one parent. `from` is null where the parent lacks it. */
interface Step {
  readonly from: Spot | null;
  readonly changes: readonly (Aspect | "members")[];
}

const parentsOf = ({ parents }: CommitNode) => (parents.length > 0 ? parents : [null]);
const spotOf = ({ file, symbol }: Placed): Spot => ({ path: file.path, key: symbol.key });
const spell = ({ path, key }: Spot) => `${path}::${key}`;

async function stepBack(ctx: OperationContext, id: string, parent: string | null, spot: Spot): Promise<Step> {
  const { repo } = ctx;
  const [older, newer] = [repo.treeOf(parent), repo.treeOf(id)];
  const { path, key } = spot;
  if (older.files.get(path) === newer.files.get(path)) return { from: spot, changes: [] };
  const before = await loadSource(repo.objects, path, older.files.get(path));
  const after = await loadSource(repo.objects, path, newer.files.get(path));
  // If a version does not parse, the symbol cannot be seen in it. That does not mean that it was removed.
  if (typeof before === "string" || typeof after === "string") return { from: spot, changes: [] };
  const isIt = ({ after }: Pair) => after?.file.path === path && after.symbol.key === key;
  let pairs = pairSymbols([{ before, after }]);
  if (!pairs.find(isIt)?.before && (before.outline.errorLines.length > 0 || !pairs.some(isIt)))
    return { from: spot, changes: [] };
  if (!pairs.find(isIt)?.before && parent !== null) {
    const related = pairSymbols((await changedSources(ctx, repo.objects, diffTrees(older, newer))).files);
    if (related.some(isIt)) pairs = related;
  }
  const pair = pairs.find(isIt);
  if (!pair?.before || !pair.after) return { from: null, changes: ["added"] };
  const own = aspectsOf(pair);
  const inside = new Set([pair.before, pair.after].flatMap(({ symbol }) => withMembers(symbol.members)));
  const touchesMember = (other: Pair) =>
    [other.before, other.after].some((side) => side && inside.has(side.symbol)) && aspectsOf(other).length > 0;
  const carried = pair.before.file.path !== path && !own.includes("moved");
  const changes = [
    ...(carried ? ["moved" as const] : []),
    ...own,
    ...(pairs.some(touchesMember) ? ["members" as const] : []),
  ];
  return { from: spotOf(pair.before), changes };
}

export interface LogOptions {
  readonly address: string;
  readonly from?: string;
  readonly max?: number;
}

/**
 * The commits that changed a symbol, newest first, following renames, moves and merged branches. A merge is listed only
 * if its version differs from that of every parent. A symbol that no longer exists is followed back from the commit
 * that removed it.
 */
export async function symbolLog(ctx: OperationContext, { address, from = "HEAD", max = 500 }: LogOptions) {
  const { repo, task } = ctx;
  const tip = resolveRevision(repo, from);
  const { path, name } = splitAddress(ctx, address, (known) => repo.treeOf(tip).files.has(known));
  const find = async (id: string) => (await symbolsNamed(ctx, repo.treeOf(id), path, name)).map(spotOf);
  const history = [...newestFirst(repo.commits, [tip])];
  const spots = new Map([[tip, await find(tip)]]);
  const events = [];
  let subject = spots.get(tip)?.[0];
  for (const [done, node] of history.entries()) {
    task.progress("Reading history", done, history.length);
    if (events.length >= max) break;
    const note = (changes: Step["changes"], at: Spot, old: Spot | null) => {
      const { commit_id, author, committed_at, message } = repo.commits.read(node.id);
      const old_address = old === null || spell(old) === spell(at) ? null : spell(old);
      return { commit_id, author, committed_at, message, changes: [...changes], address: spell(at), old_address };
    };
    const [first] = node.parents;
    if (subject === undefined && first !== undefined) {
      const had = await Promise.all(node.parents.map(find));
      subject = had.every(({ length }) => length > 0) ? had[0]?.[0] : undefined;
      if (subject !== undefined) events.push(note(["removed"], subject, null));
      if (subject !== undefined) for (const [at, parent] of node.parents.entries()) spots.set(parent, had[at] ?? []);
      continue;
    }
    for (const spot of spots.get(node.id) ?? []) {
      const steps = [];
      for (const parent of parentsOf(node)) steps.push({ parent, ...(await stepBack(ctx, node.id, parent, spot)) });
      const same = steps.find(({ changes }) => changes.length === 0);
      const told = steps.find(({ from }) => from !== null) ?? steps[0];
      if (same === undefined && told !== undefined) events.push(note(told.changes, spot, told.from));
      for (const { parent, from } of same ? [same] : steps) {
        const known = spots.get(parent ?? "") ?? [];
        if (parent !== null && from !== null && !known.some((one) => spell(one) === spell(from)))
          spots.set(parent, [...known, from]);
      }
    }
  }
  if (subject === undefined && max > 0) throw noSuchSymbol(path, name, `the history of ${from}`);
  return { address: `${path}::${name}`, events: events.slice(0, max) };
}

/** The last commit that changed a symbol, or with `all` every one. */
export function blame(
  ctx: OperationContext,
  { all, ...options }: Omit<LogOptions, "max"> & { readonly all?: boolean },
) {
  return symbolLog(ctx, { ...options, max: all ? Number.POSITIVE_INFINITY : 1 });
}

/** What a commit itself did to symbols: for a merge, only what differs from every parent. */
async function editsOf(
  ctx: OperationContext,
  node: CommitNode,
  wantsPath: (path: string) => boolean,
): Promise<SymbolEdit[]> {
  const { repo } = ctx;
  const tree = repo.treeOf(node.id);
  const trees = node.parents.map((parent) => repo.treeOf(parent));
  const isOwn = ({ path, after }: Change) =>
    wantsPath(path) && trees.every(({ files }) => files.get(path) !== after?.id);
  const byParent = [];
  for (const parent of trees) {
    const { files } = await changedSources(ctx, repo.objects, diffTrees(parent, tree).filter(isOwn));
    byParent.push(editedPairs(files).map(({ edit }) => edit));
  }
  const [first = [], ...others] = byParent;
  return first.filter(({ address }) => others.every((edits) => edits.some((edit) => edit.address === address)));
}

const UNCOUNTED = new Set<Aspect>(["added", "moved", "comments", "layout"]);

/** Symbols by the number of commits that changed them. */
export async function hotspots(
  ctx: OperationContext,
  options: Omit<Selection, "commit"> & { readonly from?: string; readonly to?: string; readonly top?: number },
) {
  const { repo, task } = ctx;
  const { wantsPath, wantsKind } = filtersOf(ctx, options);
  const excluded = options.from === undefined ? [] : [resolveRevision(repo, options.from)];
  const history = [...newestFirst(repo.commits, [resolveRevision(repo, options.to ?? "HEAD")], excluded)];
  const counts = new Map<
    string,
    { address: string; kind: SymbolEdit["kind"]; changes: number; last_commit_id: string }
  >();
  /**
   * Commits come newest first, so by the time an old address is met, we know which later address it leads to, if any.
   */
  const laterAddress = new Map<string, string | null>();
  for (const [done, node] of history.entries()) {
    task.progress("Reading history", done, history.length);
    const edits = (await editsOf(ctx, node, wantsPath)).filter(wantsKind);
    const latest = edits.map(({ address }) =>
      laterAddress.has(address) ? (laterAddress.get(address) ?? null) : address,
    );
    for (const [at, edit] of edits.entries()) {
      const address = edit.change === "removed" ? null : (latest[at] ?? null);
      laterAddress.set(edit.old_address ?? edit.address, address);
      if (address === null || edit.changes.every((aspect) => UNCOUNTED.has(aspect))) continue;
      const count = counts.get(address) ?? { address, kind: edit.kind, changes: 0, last_commit_id: node.id };
      counts.set(address, { ...count, changes: count.changes + 1 });
    }
  }
  const ranked = [...counts.values()].sort((a, b) => b.changes - a.changes || comparePaths(a.address, b.address));
  return { commits_analysed: history.length, hotspots: ranked.slice(0, options.top ?? 20) };
}
