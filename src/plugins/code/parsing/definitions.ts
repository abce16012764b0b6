import type { Definition, Imported, Language, Selector } from "../languages/language.ts";
import type { Syntax } from "./syntax.ts";

export interface Defined {
  readonly node: Syntax;
  readonly definition: Definition;
  readonly nameNode: Syntax | undefined;
  readonly name: string;
}

/** A statement that defines or imports something. */
export interface Statement {
  readonly node: Syntax;
  /** The comments right above it and the decorators that its grammar puts beside it. */
  readonly lead: readonly Syntax[];
  /** A comment that ends its last line. */
  readonly trail: Syntax | undefined;
  readonly decorators: readonly Syntax[];
  readonly defined: readonly Defined[];
  readonly imports: readonly Imported[];
  readonly access: string | null;
}

export function select(node: Syntax, selector: Selector | undefined): Syntax | undefined {
  return typeof selector === "string" ? node.find(selector) : selector?.(node);
}

function entryFor<Value>(table: Readonly<Record<string, Value>>, { type }: Syntax): Value | undefined {
  return Object.hasOwn(table, type) ? table[type] : undefined;
}

function definedBy(node: Syntax, language: Language): Defined[] {
  for (const definition of [entryFor(language.definitions, node) ?? []].flat()) {
    if (definition.when?.(node) === false) continue;
    const nameNode = select(node, definition.name ?? "name");
    const name = definition.label?.(node, nameNode?.words ?? "") ?? nameNode?.words;
    if (name) return [{ node, definition, nameNode, name }];
  }
  return language.wrappers?.includes(node.type) ? node.parts.flatMap((part) => definedBy(part, language)) : [];
}

export function decoratorsIn(node: Syntax, language: Language): Syntax[] {
  return [...node.children, ...(node.find("modifiers")?.children ?? [])].filter(({ type }) =>
    language.decorators?.includes(type),
  );
}

/** Finds the statements of one scope by the language's table. */
export function statementsIn(scope: Syntax, language: Language, lineAt: (offset: number) => number): Statement[] {
  const statements: Statement[] = [];
  let access: string | null = null;
  const visit = ({ children, parent }: Syntax) => {
    for (const [at, node] of children.entries()) {
      if (node.isComment) continue;
      if (language.accessLabels?.test(node.text)) access = node.text;
      const imports = entryFor(language.imports, node)?.(node) ?? [];
      const defined = imports.length > 0 ? [] : definedBy(node, language);
      if (imports.length + defined.length === 0) {
        if (language.groups?.includes(node.type)) visit(node);
        continue;
      }
      const next = children[at + 1];
      const trail = next?.isComment && lineAt(next.start) === lineAt(node.end - 1) ? next : undefined;
      // Python's and Ruby's grammars put the comments above a block's first statement outside the block.
      const outer = at === 0 && parent ? [...parent.children.filter(({ end }) => end <= node.start), node] : null;
      const lead = leadOf(outer ?? children, outer ? outer.length - 1 : at, imports.length === 0);
      const decorators = [...lead.filter((part) => !part.isComment), ...decoratorsIn(node, language)];
      statements.push({ node, lead, trail, decorators, defined, imports, access });
    }
  };
  // The comment above an import is usually the file's own heading, so it is not attached to the import.
  const leadOf = (siblings: readonly Syntax[], at: number, withComments: boolean) => {
    let first = at;
    for (; ; first--) {
      const [before, node, after] = [siblings[first - 2], siblings[first - 1], siblings[first]];
      if (node === undefined || after === undefined) break;
      if (language.decorators?.includes(node.type) && node.parent === siblings[at]?.parent) continue;
      const endsOtherLine = before !== undefined && lineAt(before.end - 1) === lineAt(node.start);
      if (!withComments || !node.isComment || endsOtherLine || lineAt(after.start) - lineAt(node.end - 1) > 1) break;
    }
    return siblings.slice(first, at);
  };
  visit(scope);
  return statements;
}
