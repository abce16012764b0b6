import { type OperationContext, pathFromRoot } from "../../../core/context/operation-context.ts";
import { listPaths, refusal } from "../../../core/errors.ts";
import type { Tree } from "../../../core/model/tree.ts";
import type { Placed } from "../diff/pairing.ts";
import type { CodeSymbol } from "../parsing/outline.ts";
import { addressOf, sourceOf } from "../parsing/source-file.ts";
import { loadSource, reportSymbol, treeAt } from "./sources.ts";

/**
 * Splits an address into a path from the root and a name. A path that does not exist relative to this folder is taken
 * as relative to the root.
 */
export function splitAddress(ctx: OperationContext, address: string, isKnown: (path: string) => boolean) {
  const at = address.indexOf("::");
  if (at < 1 || at + 2 === address.length) {
    throw refusal(
      "usage",
      `"${address}" is not the address of a symbol.`,
      "Write it as path::name, such as src/cart.py::Cart.total.",
    );
  }
  const typed = address.slice(0, at);
  const path = pathFromRoot(ctx, typed);
  return { path: !isKnown(path) && isKnown(typed) ? typed : path, name: address.slice(at + 2) };
}

/**
 * The symbols that a name matches. It is tried as a key, then as a qualified name, then as a bare name, and the first
 * that matches anything wins.
 */
export async function symbolsNamed(ctx: OperationContext, tree: Tree, path: string, name: string): Promise<Placed[]> {
  if (!tree.files.has(path)) return [];
  const file = await loadSource(ctx.repo.objects, path, tree.files.get(path));
  if (typeof file === "string")
    throw refusal("unreadable-source", `${path} has no symbols: ${file}.`, "`muse show` gives its lines.");
  const spellings = [
    ({ key }: CodeSymbol) => key,
    ({ qualified }: CodeSymbol) => qualified,
    (one: CodeSymbol) => one.name,
  ];
  const matches = spellings.map((spell) => file.outline.symbols.filter((symbol) => spell(symbol) === name));
  // Of two symbols with the same name, the first may have that name as its key.
  const [byKey = [], byQualified = []] = matches;
  const found = byQualified.length > byKey.length ? byQualified : (matches.find(({ length }) => length > 0) ?? []);
  if (new Set(found.map(({ qualified }) => qualified)).size > 1) {
    const addresses = found.map((symbol) => addressOf(file, symbol));
    throw refusal("ambiguous-symbol", `"${name}" could be any of:${listPaths(addresses)}`, "Give the whole address.");
  }
  return found.map((symbol) => ({ file, symbol }));
}

export function noSuchSymbol(path: string, name: string, where: string) {
  return refusal(
    "no-such-symbol",
    `There is no ${path}::${name} in ${where}.`,
    "`muse code grep NAME` finds symbols by name.",
  );
}

/** The committed source of a symbol, including all overloads and accessors that share its name. */
export async function cat(
  ctx: OperationContext,
  { address, at = "HEAD" }: { readonly address: string; readonly at?: string },
) {
  const { commitId, tree } = treeAt(ctx, at);
  const { path, name } = splitAddress(ctx, address, (known) => tree.files.has(known));
  const found = await symbolsNamed(ctx, tree, path, name);
  if (found.length === 0) throw noSuchSymbol(path, name, at);
  return {
    commit_id: commitId,
    symbols: found.map((placed) => ({ ...reportSymbol(placed), source: sourceOf(placed.file, placed.symbol) })),
  };
}
