import { groupBy } from "../../../common/group-by.ts";
import type { Exported, Found, Language } from "../languages/language.ts";
import { type Defined, decoratorsIn, type Statement, select, statementsIn } from "./definitions.ts";
import {
  type CodeSymbol,
  type ExportedName,
  type Hashes,
  keyed,
  type Outline,
  printOf,
  type Segment,
} from "./outline.ts";
import { redeclarationsIn } from "./redeclarations.ts";
import { between, type Span, without } from "./spans.ts";
import { COMMENT, SHAPE, type SyntaxTree } from "./syntax.ts";

const BRANCH =
  /^(&&|\|\||and|or|.(if|elif|else_if|elsif|unless|while|until|for|for_in|foreach|enhanced_for|for_range)(_statement|_expression|_modifier|_loop)?|.(do_statement|(elif|else_if|if|for_in|catch|except|case)_clause|rescue|when|conditional|(conditional|ternary)_expression|switch_(case|label|section)|case_statement|(expression|type|communication)_case|match_arm))$/s;
const MAX_HEADING = 200;

interface Scope {
  readonly found: Found | null;
  readonly prefix: string;
  readonly public: boolean;
  readonly ordered: boolean;
}

const spanOf = ({ lead, node, trail }: Statement) => between(lead[0] ?? node, trail ?? node);
const isCode = (token: string) => !token.startsWith(COMMENT);
const isWord = (token: string) => isCode(token) && !token.startsWith(SHAPE);

/** Turns a syntax tree into symbols, by the language's table alone. */
export class Outliner {
  readonly #lineStarts = [0];
  readonly #listed: ReadonlySet<string> | null;
  readonly #exports: Map<string, Exported[]>;
  readonly #packageName: string | undefined;
  readonly #mentions: Map<string, SyntaxTree["names"][number][]>;
  readonly #definedAt = new Set<number>();

  constructor(
    private readonly source: string,
    private readonly tree: SyntaxTree,
    private readonly language: Language,
  ) {
    for (let at = source.indexOf("\n"); at !== -1; at = source.indexOf("\n", at + 1)) this.#lineStarts.push(at + 1);
    this.#listed = language.listed?.(tree.root) ?? null;
    this.#exports = groupBy(language.exports?.(tree.root) ?? [], ({ local }) => local);
    this.#packageName = select(tree.root, language.packageName)?.words;
    this.#mentions = groupBy(tree.names, ({ text }) => text);
  }

  outline(): Outline {
    const { root, errors } = this.tree;
    const statements = statementsIn(root, this.language, this.#lineAt);
    const members = this.#symbolsOf(statements, { found: null, prefix: "", public: true, ordered: false });
    const symbols = keyed(members);
    // A member that is attached to a private type from outside is private too.
    const hidden = new Set(members.filter((one) => !one.public && one.kind === "class").map(({ name }) => name));
    for (const symbol of symbols) if (hidden.has(symbol.qualified.split(".", 1).join(""))) symbol.public = false;
    const references = new Map<string, number>();
    for (const [name, mentions] of this.#mentions) {
      const uses = mentions.filter(({ start }) => !this.#definedAt.has(start)).length;
      if (uses > 0) references.set(name, uses);
    }
    const hashes = this.#hashesOf([root], [root], statements.map(spanOf));
    const shape = printOf(this.tree.tokens.filter(isCode));
    const redeclared = redeclarationsIn(root, this.language).map(({ name, starts }) => ({
      name,
      lines: starts.map(this.#lineAt),
    }));
    return {
      ...hashes,
      packageName: this.#packageName,
      shape,
      members,
      symbols,
      references,
      redeclared,
      errorLines: errors.map(this.#lineAt),
    };
  }

  readonly #lineAt = (offset: number): number => countWhile(this.#lineStarts, (start) => start <= offset);

  #exportedAs(name: string, scope: Scope): ExportedName[] {
    if (scope.found !== null) return [];
    if (this.language.packageName) return [{ name: this.#packageName ? `${this.#packageName}.${name}` : name }];
    // A destructuring pattern stands for each name in it.
    const locals = /^[[{]/.test(name) ? name.split(/[^\p{ID_Continue}$]+/u) : [name];
    return locals.flatMap((local) => this.#exports.get(local) ?? []);
  }

  #tokensOf(spans: readonly Span[]): string[] {
    return spans.flatMap(({ from, to }) => this.tree.tokens.slice(from, to));
  }

  #textOf(spans: readonly Span[]): string[] {
    return spans.map(({ start, end }) => this.source.slice(start, end));
  }

  /** `members` are left out, with the separators between them. */
  #hashesOf(whole: readonly Span[], bodies: readonly Span[], members: readonly Span[] | null): Hashes {
    const own = (spans: readonly Span[]) => spans.flatMap((span) => without(span, members ?? []));
    const body = this.#tokensOf(own(bodies)).filter(isCode);
    const text = this.#textOf(own(whole));
    return {
      body: printOf(members ? body.filter((token) => token !== "," && token !== ";") : body),
      comments: printOf(this.#tokensOf(own(whole)).filter((token) => !isCode(token))),
      text: printOf(members ? text.map((part) => part.replace(/[\s,;]+/g, "")).filter(Boolean) : text),
    };
  }

  #symbolsOf(statements: readonly Statement[], scope: Scope): CodeSymbol[] {
    return statements.flatMap((statement) => [
      ...this.#importsOf(statement, scope),
      ...statement.defined.map((defined) => this.#symbolOf(statement, defined, scope)),
    ]);
  }

  #segmentOf(statement: Statement, declared: number, unordered: boolean): Segment | null {
    const { start, end } = spanOf(statement);
    const [first, last] = [this.#lineAt(start), this.#lineAt(end - 1)];
    const [left, right] = [
      this.source.slice(this.#lineStarts[first - 1], start),
      this.source.slice(end, this.#lineStarts[last]),
    ];
    if (/\S/.test(left) || !/^\s*([,;]\s*)?$/.test(right)) return null;
    return { first, declaration: this.#lineAt(declared), last, unordered: unordered && !this.language.ordered };
  }

  #importsOf(statement: Statement, scope: Scope): CodeSymbol[] {
    const { node, imports } = statement;
    if (imports.length === 0) return [];
    const shared = {
      line: this.#lineAt(node.start),
      endLine: this.#lineAt(node.end - 1),
      heading: headingOf(node.text),
      signature: "",
      decorators: printOf(this.#tokensOf(statement.lead).filter(isCode)),
      comments: this.#hashesOf([spanOf(statement)], [], null).comments,
      // Names that share a statement must not all count as changed when one is added.
      text: "",
      size: 0,
      branches: 0,
      ownUses: 0,
      usesAbove: 0,
      members: [],
      segment: this.#segmentOf(statement, node.start, !imports.some(({ ordered }) => ordered)),
    };
    return imports.map((imported) => {
      const { name, module, member = "", exported } = imported;
      const kind = exported ? "export" : "import";
      return {
        ...shared,
        kind,
        name,
        qualified: scope.prefix + name,
        variant: exported ? "(export)" : "",
        key: `${kind}::${scope.prefix}${name}`,
        public: scope.public && (exported ?? (this.#listed?.has(name) === true && !scope.found)),
        exportedAs: exported && this.language.exports ? [imported] : this.#exportedAs(name, scope),
        body: printOf([module, member]),
        shape: printOf([module, member, name]),
        imported,
      };
    });
  }

  #symbolOf(statement: Statement, { node, definition, nameNode, name }: Defined, scope: Scope): CodeSymbol {
    const { language } = this;
    const alone = statement.defined.length === 1;
    const opening = statement.defined[0]?.node ?? node;
    const wrapper = { ...between(statement.node, node), end: opening.start, to: opening.from };
    const decorators = [...statement.decorators, ...(node === statement.node ? [] : decoratorsIn(node, language))];
    const block = select(node, definition.body ?? "body");
    const bodies = [block ?? [], language.moreBody?.(node) ?? []].flat();
    const comments = node.children.filter(({ isComment }) => isComment);
    const declaration = [wrapper, node].flatMap((span) => without(span, [...decorators, ...bodies, ...comments]));
    const wordsOf = (spans: readonly Span[]) => this.#tokensOf(spans).filter(isWord);
    const named = nameNode ? [nameNode] : [];
    const beforeName = declaration.map((span) => ({ ...span, to: Math.min(span.to, nameNode?.from ?? span.to) }));
    const owner = select(node, definition.owner)?.words;
    const isMember = owner !== undefined || (scope.found !== null && scope.found.kind !== "module");
    const found: Found = {
      node,
      statement: statement.node,
      kind: definition.kind === "function" && isMember ? "method" : definition.kind,
      name,
      modifiers: wordsOf(beforeName),
      decorators: decorators.map(({ words }) => words),
      parent: scope.found,
      access: statement.access,
    };
    const qualified = `${scope.prefix}${owner === undefined ? "" : `${owner}.`}${name}`;
    const isPublic = scope.public && language.isPublic(found, this.#listed);
    const inner = definition.members && block ? statementsIn(block, language, this.#lineAt) : [];
    const ordered = definition.members === "ordered";
    const members = this.#symbolsOf(inner, { found, prefix: `${qualified}.`, public: isPublic, ordered });

    const signature = [
      ...found.decorators.filter((text) => language.signatureDecorators?.test(text)),
      // A lone declaration and one in a bracketed group are the same, as are a value and none.
      ...wordsOf(without(wrapper, decorators)).filter((word) => word !== "("),
      ...wordsOf(without(node, [...decorators, ...bodies, ...named])).filter((word) => word !== "=" && word !== ";"),
    ].filter(
      (word, at, words) =>
        !language.incidentalWords?.includes(word) && !(language.bareParameter && bracketsOneWord(words, at)),
    );
    const code = this.#tokensOf(bodies).filter(isCode);
    const top = alone ? (statement.lead.find((part) => !part.isComment) ?? statement.node) : node;
    const declared = declaration.find((span) => wordsOf([span]).length > 0) ?? node;
    const indent = Math.max(0, this.source.slice(declared.start, declared.end).search(/\S/));
    const mentions = this.#mentions.get(name) ?? [];
    const mentionsBefore = (offset: number) => countWhile(mentions, ({ start }) => start < offset);
    if (nameNode && found.kind !== "impl") this.#definedAt.add(nameNode.start);
    const unordered = !definition.ordered && !(scope.ordered && found.kind === "variable");
    // The closing token of a block comes and goes with its first member.
    const blocks = definition.members ? bodies.map((body) => ({ ...between(body, body), to: body.to - 1 })) : bodies;
    return {
      ...this.#hashesOf([alone ? spanOf(statement) : node], blocks, definition.members ? inner.map(spanOf) : null),
      kind: found.kind,
      name,
      qualified,
      variant: language.variant?.(found) ?? "",
      key: qualified,
      public: isPublic,
      exportedAs: owner === undefined ? this.#exportedAs(name, scope) : [],
      inSeries: language.inSeries?.(found),
      line: this.#lineAt(top.start),
      endLine: this.#lineAt((alone ? statement.node : node).end - 1),
      heading: headingOf(this.#textOf(declaration).join("")),
      signature: printOf(signature),
      decorators: printOf(wordsOf(decorators)),
      shape: printOf([
        found.kind === "method" ? "function" : found.kind,
        ...signature,
        ...code.map((token) => (token === name ? "" : token)),
      ]),
      size: code.filter(isWord).length,
      branches: definition.members
        ? 0
        : code.filter((token) => BRANCH.test(token) && (token.length < 4 || !isWord(token))).length,
      ownUses: mentions
        .slice(mentionsBefore(node.start), mentionsBefore(node.end))
        .filter(({ start }) => !this.#definedAt.has(start)).length,
      usesAbove: mentionsBefore(node.start),
      members,
      segment: this.#segmentOf(statement, declared.start + indent, unordered),
    };
  }
}

/** The number of leading items that pass the test. The items that pass must all come first. */
function countWhile<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const item = items[middle];
    if (item !== undefined && test(item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

function bracketsOneWord(words: readonly string[], at: number): boolean {
  return [at, at - 2].some((open) => words[open] === "(" && words[open + 2] === ")");
}

function headingOf(declaration: string): string {
  const words = declaration.slice(0, 4 * MAX_HEADING).replace(/\s+/g, " ");
  return words
    .replaceAll("( ", "(")
    .replace(/(\s|[:;=]|=>| end)+$/, "")
    .trim()
    .slice(0, MAX_HEADING);
}
