import { hash } from "node:crypto";
import { groupBy } from "../../../common/group-by.ts";
import type { Exported, Imported } from "../languages/language.ts";
import type { Kind } from "./symbol-kinds.ts";

export type ExportedName = Omit<Exported, "local">;

/** Hashes of a symbol's own parts. Its members have theirs, so that editing a method leaves its class as it was. */
export interface Prints {
  readonly body: string;
  readonly comments: string;
  readonly text: string;
}

/** Lines count from 1, and ranges include their end. */
export interface CodeSymbol extends Prints {
  readonly kind: Kind;
  readonly name: string;
  /** With dots for nesting. */
  readonly qualified: string;
  /** What lets it share its name: "(int)" for an overload, "(set)" for a setter. */
  readonly variant: string;
  /** What follows `path::` in its address: the qualified name, with more where the file has that twice. */
  key: string;
  public: boolean;
  /** The names that other files reach it by, where the file has a say in them. */
  readonly exportedAs?: readonly ExportedName[];
  /** Set where its place among those of the same name has a meaning. */
  readonly inSeries?: boolean;
  /** From its first decorator. */
  readonly line: number;
  readonly endLine: number;
  /** The declaration without the body, for people. */
  readonly heading: string;
  readonly signature: string;
  readonly decorators: string;
  /** Covers all of it, members included, but for its name, comments and layout. */
  readonly shape: string;
  /** How many tokens the body has. */
  readonly size: number;
  readonly branches: number;
  /** How often it mentions its own name, which does not count as being used. */
  readonly ownUses: number;
  /** How often the file mentions its name before it. */
  readonly usesAbove: number;
  readonly members: readonly CodeSymbol[];
  readonly imported?: Imported;
  /** The whole lines that a merge can take as one piece. Null where it shares one with other code. */
  readonly piece: Piece | null;
}

export interface Piece {
  /** From the comments above it. */
  readonly first: number;
  /** The line after those comments and the decorators. */
  readonly declaration: number;
  readonly last: number;
  readonly unordered: boolean;
}

/** What a file defines and mentions. Its own prints cover what lies outside every symbol. */
export interface Outline extends Prints {
  readonly members: readonly CodeSymbol[];
  readonly packageName?: string;
  /** At every depth, in the order of the file. */
  readonly symbols: readonly CodeSymbol[];
  /** How often each name occurs other than where it is defined. */
  readonly references: ReadonlyMap<string, number>;
  /** Covers all its code, in order. */
  readonly shape: string;
  /** Local names and keys that one block has twice. */
  readonly redeclared: readonly { readonly name: string; readonly lines: readonly number[] }[];
  readonly errorLines: readonly number[];
}

export function printOf(parts: readonly string[]): string {
  return parts.length === 0 ? "" : hash("sha256", parts.join("\x02"));
}

/** What tells it from the other symbols of its file, in any version. */
export function identityOf({ qualified, variant }: CodeSymbol): string {
  return qualified + variant;
}

export function contentIdOf({ name, shape }: CodeSymbol): string {
  return printOf([name, shape]);
}

/** A file that cannot be read as code at all. The message says why. */
export class UnreadableSource extends Error {}

export function withMembers(symbols: readonly CodeSymbol[]): CodeSymbol[] {
  return symbols.flatMap((symbol) => [symbol, ...withMembers(symbol.members)]);
}

/** Lists all symbols, and gives each a key that no other has. No key holds a line number, so none shifts. */
export function keyed(members: readonly CodeSymbol[]): CodeSymbol[] {
  const symbols = withMembers(members);
  const shared = () => [...groupBy(symbols, ({ key }) => key).values()].filter(({ length }) => length > 1);
  for (const symbol of shared().flat()) symbol.key += symbol.variant;
  for (const group of shared()) for (const [at, symbol] of group.entries()) if (at > 0) symbol.key += `#${at + 1}`;
  return symbols;
}
