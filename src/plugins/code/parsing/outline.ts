import { hash } from "node:crypto";
import { groupBy } from "../../../common/group-by.ts";
import type { Exported, Imported } from "../languages/language.ts";
import type { Kind } from "./symbol-kinds.ts";

export type ExportedName = Omit<Exported, "local">;

/**
 * Hashes of a symbol's own parts. Members are hashed separately, so that editing a method does not change its class.
 */
export interface Hashes {
  readonly body: string;
  readonly comments: string;
  readonly text: string;
}

/** Lines count from 1, and ranges include their end. */
export interface CodeSymbol extends Hashes {
  readonly kind: Kind;
  readonly name: string;
  /** With dots for nesting. */
  readonly qualified: string;
  /** What lets it share its name: "(int)" for an overload, "(set)" for a setter. */
  readonly variant: string;
  /**
   * The part of its address after `path::`. It is the qualified name, with a suffix if the file has that name twice.
   */
  key: string;
  public: boolean;
  /** The names under which other files import it, in languages where the file chooses them. */
  readonly exportedAs?: readonly ExportedName[];
  /** Set if its position among symbols of the same name matters. */
  readonly inSeries?: boolean;
  /** From its first decorator. */
  readonly line: number;
  readonly endLine: number;
  /** The declaration without the body, for people. */
  readonly heading: string;
  readonly signature: string;
  readonly decorators: string;
  /** A hash of the whole symbol, including its members, but not its name, comments or layout. */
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
  /** The whole lines that a merge can treat as one unit. Null if the symbol shares a line with other code. */
  readonly segment: Segment | null;
}

export interface Segment {
  /** From the comments above it. */
  readonly first: number;
  /** The line after those comments and the decorators. */
  readonly declaration: number;
  readonly last: number;
  readonly unordered: boolean;
}

/** What a file defines and mentions. Its own hashes cover the text outside every symbol. */
export interface Outline extends Hashes {
  readonly members: readonly CodeSymbol[];
  readonly packageName?: string;
  /** At every depth, in the order of the file. */
  readonly symbols: readonly CodeSymbol[];
  /** How often each name occurs other than where it is defined. */
  readonly references: ReadonlyMap<string, number>;
  /** A hash of all its code, in order. */
  readonly shape: string;
  /** Local names and keys that one block has twice. */
  readonly redeclared: readonly { readonly name: string; readonly lines: readonly number[] }[];
  readonly errorLines: readonly number[];
}

export function printOf(parts: readonly string[]): string {
  return parts.length === 0 ? "" : hash("sha256", parts.join("\x02"));
}

/** What distinguishes a symbol from the others in its file, in any version. */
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

/** Lists all symbols, and gives each a unique key. Keys hold no line numbers, so they stay the same when lines move. */
export function keyed(members: readonly CodeSymbol[]): CodeSymbol[] {
  const symbols = withMembers(members);
  const shared = () => [...groupBy(symbols, ({ key }) => key).values()].filter(({ length }) => length > 1);
  for (const symbol of shared().flat()) symbol.key += symbol.variant;
  for (const group of shared()) for (const [at, symbol] of group.entries()) if (at > 0) symbol.key += `#${at + 1}`;
  return symbols;
}
