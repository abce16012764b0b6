import type { Kind } from "../parsing/symbol-kinds.ts";
import type { Syntax } from "../parsing/syntax.ts";

/** A path of field names or node types, as `Syntax.find` takes it, or a function where no path will do. */
export type Selector = string | ((node: Syntax) => Syntax | undefined);

/** How one type of node defines a symbol. */
export interface Definition {
  /** A function inside a type is reported as a method. */
  readonly kind: Kind;
  readonly when?: (node: Syntax) => boolean;
  /** By default the field `name`. */
  readonly name?: Selector;
  /** The name to report, where that is not the text of the name's node. */
  readonly label?: (node: Syntax, name: string) => string;
  /** The part that is not signature; by default the field `body`. */
  readonly body?: Selector;
  /** Set if the body holds symbols. `ordered` means that the order of its variables matters. */
  readonly members?: "unordered" | "ordered";
  /** Set if its position affects what follows it, in any scope. */
  readonly ordered?: boolean;
  /** The type that it belongs to, although it is defined outside that type. */
  readonly owner?: Selector;
}

export interface Imported {
  /** The name that the import binds, or else what it imports. */
  readonly name: string;
  /** The name that it binds, where that is not `name`. */
  readonly binds?: string;
  readonly module: string;
  /** The name in the other module. */
  readonly member?: string;
  /** Set if its position among other imports matters. */
  readonly ordered?: boolean;
  /** Set if only a type checker uses it. */
  readonly typeOnly?: boolean;
  /** Set if it re-exports the name. */
  readonly exported?: boolean;
}

/** A name inside the file, and the name under which it is exported. */
export interface Exported {
  readonly local: string;
  readonly name: string;
  readonly typeOnly?: boolean;
}

/** A definition as it stands in its file. */
export interface Found {
  readonly node: Syntax;
  /** The node with its wrappers. */
  readonly statement: Syntax;
  readonly kind: Kind;
  readonly name: string;
  /** The tokens before the name, without decorators. */
  readonly modifiers: readonly string[];
  readonly decorators: readonly string[];
  readonly parent: Found | null;
  /** The latest of the language's `accessLabels` in the same body. */
  readonly access: string | null;
}

/** A range of the text that is hidden from the parser. The parser sees `standIn`, if there is one, and then spaces. */
export interface Mask {
  readonly start: number;
  readonly end: number;
  readonly standIn?: string;
}

/** All that Muse knows of a language. Node types are those of its tree-sitter grammar. */
export interface Language {
  /** As in `tree-sitter-<grammar>.wasm`. */
  readonly grammar: string;
  /** How far a public symbol can move before the code that uses it has to change. */
  readonly unit: "file" | "folder" | "project";
  /** The first that applies counts. */
  readonly definitions: Readonly<Record<string, Definition | readonly Definition[]>>;
  readonly imports: Readonly<Record<string, (node: Syntax) => readonly Imported[]>>;
  /** Nodes that are part of the definitions inside them, as `export` is. */
  readonly wrappers?: readonly string[];
  /** Nodes that hold definitions without being a scope, as `#if` does. */
  readonly groups?: readonly string[];
  readonly decorators?: readonly string[];
  /** The decorators that change how a symbol is used, and so belong to its signature. */
  readonly signatureDecorators?: RegExp;
  /** Statements that set the visibility of what follows. */
  readonly accessLabels?: RegExp;
  /** Tokens that add nothing to what the tree's shape or the symbol's visibility already says. */
  readonly optionalTokens?: readonly string[];
  /** Whether a lone parameter is the same with and without its brackets. */
  readonly bareParameter?: boolean;
  /** Whether 'a' and "a" are the same. */
  readonly eitherQuote?: boolean;
  /** Words of a declaration that make no difference to those who use it. */
  readonly incidentalWords?: readonly string[];
  /**
   * Nodes that declare names which no sibling may also declare. Each has a function for the names, or the path to one
   * name.
   */
  readonly uniqueNames?: Readonly<Record<string, string | ((node: Syntax) => string | string[] | undefined)>>;
  /** Whether a variable cannot share its name with a function of its scope. */
  readonly oneNamespace?: boolean;
  /** Valid text that the grammar would stumble on. It is hidden from the parser, and still compared. */
  unparsed?(source: string): Mask[];
  /** Nodes that the grammar lets be empty, though the language does not. */
  readonly neverEmpty?: readonly string[];
  /** Whether the order of all definitions matters. */
  readonly ordered?: boolean;
  /** The kinds whose names are case-insensitive, each with the namespace that its names belong to. */
  readonly caseless?: Readonly<Partial<Record<Kind, string>>>;
  /** The name of the file's package, which users put before each name in it. */
  readonly packageName?: Selector;
  /** Where a file chooses the names under which it offers its symbols. */
  exports?(root: Syntax): readonly Exported[];
  /** Whether its position among definitions of the same name matters, as when the first overload that fits is used. */
  inSeries?(found: Found): boolean;
  /** Further parts of a definition that are not signature. */
  moreBody?(node: Syntax): Syntax[];
  /** The names that the file lists as its interface. Null where it has no such list. */
  listed?(root: Syntax): ReadonlySet<string> | null;
  /** Asked only where the enclosing symbol is public. */
  isPublic(found: Found, listed: ReadonlySet<string> | null): boolean;
  /** What lets a definition share its name with another, as an overload's parameter types do. */
  variant?(found: Found): string;
}

export const masksMatching = (source: string, pattern: RegExp, offset = 0): Mask[] =>
  [...source.matchAll(pattern)].map(({ 0: text, index }) => ({
    start: offset + index,
    end: offset + index + text.length,
  }));

export const unquoted = (node: Syntax | undefined) => node?.text.replace(/^["'`<]|["'`>]$/g, "") ?? "";

export const textsOf = (nodes: readonly (Syntax | undefined)[]) => nodes.flatMap((node) => node?.text ?? []);

export const hasModifier = ({ modifiers }: Found, ...words: string[]) => words.some((word) => modifiers.includes(word));

/** Such as "(int, String)". Empty for what takes no parameters. */
export function parameterTypes(parameters: Syntax | undefined): string {
  const typeOf = (parameter: Syntax) => {
    const name = parameter.find("name") ?? parameter.find("declarator")?.descendants("identifier")[0];
    const end = name?.start ?? parameter.end;
    return parameter.text
      .slice(0, end - parameter.start)
      .replace(/\s+/g, " ")
      .replace(/^final /, "")
      .trim();
  };
  return parameters === undefined ? "" : `(${parameters.parts.map(typeOf).join(", ")})`;
}
