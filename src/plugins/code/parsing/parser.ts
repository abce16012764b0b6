import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";
import type { Node, Parser, TreeCursor } from "web-tree-sitter";
import type { Language, Mask } from "../languages/language.ts";
import { checkBracketDepth, checkTreeDepth } from "./nesting.ts";
import { UnreadableSource } from "./outline.ts";
import { COMMENT, SHAPE, Syntax, type SyntaxTree } from "./syntax.ts";

const MAX_PARSE_MS = 10_000;
const LITERAL = /^(\w*string(_literal|_value|_expression)?|char(acter)?_literal|heredoc(_body)?|nowdoc|regex)$/;
const NAME = /identifier(_pattern)?$|^(name|constant|simple_symbol|string_content|string_fragment)$/;
/** The nodes in which a trailing comma changes the meaning. */
const COMMA_COUNTS = /^(subscript|token_tree)$/;

let runtime: Promise<typeof import("web-tree-sitter")> | undefined;
const parsers = new Map<string, Promise<Parser>>();

async function startRuntime() {
  // Turn off V8's optimising compiler. It spends seconds on the larger grammars, which is more than it ever wins back.
  setFlagsFromString("--liftoff-only");
  const treeSitter = await import("web-tree-sitter");
  await treeSitter.Parser.init();
  return treeSitter;
}

async function loadParser(grammar: string): Promise<Parser> {
  runtime ??= startRuntime();
  const { Parser, Language } = await runtime;
  const { resolve } = createRequire(`${import.meta.dirname}/`);
  const file = resolve(`@vscode/tree-sitter-wasm/wasm/tree-sitter-${grammar}.wasm`);
  const language = await Language.load(file);
  return new Parser().setLanguage(language);
}

export async function parse(source: string, language: Language): Promise<SyntaxTree> {
  checkBracketDepth(source);
  const loading = parsers.get(language.grammar) ?? loadParser(language.grammar);
  parsers.set(language.grammar, loading);
  const parser = await loading;
  const deadline = performance.now() + MAX_PARSE_MS;
  const masks = (language.unparsed?.(source) ?? []).toSorted((a, b) => a.start - b.start);
  const tree = parser.parse(masked(source, masks), null, { progressCallback: () => performance.now() > deadline });
  if (tree === null) {
    parser.reset();
    throw new UnreadableSource(`parsing took longer than the limit of ${MAX_PARSE_MS / 1000} s`);
  }
  const cursor = tree.walk();
  try {
    const copy = copyOut(cursor, tree.rootNode.type, source, language);
    const names = [...copy.names, ...masks.flatMap((mask) => namesIn(source, mask))].sort((a, b) => a.start - b.start);
    return { ...copy, names, errors: [...copy.errors, ...errorsIn(tree.rootNode)].sort((a, b) => a - b) };
  } finally {
    cursor.delete();
    tree.delete();
  }
}

function masked(source: string, masks: readonly Mask[]): string {
  let shown = "";
  for (const { start, end, standIn = "" } of masks) {
    shown += source.slice(shown.length, start) + standIn;
    shown += source.slice(shown.length, end).replace(/[^\r\n]/g, " ");
  }
  return shown + source.slice(shown.length);
}

/** The words of some text that the grammar does not look into. */
function namesIn(source: string, { start, end }: Mask) {
  return [...source.slice(start, end).matchAll(/[\w$]+/g)].map(({ 0: text, index }) => ({
    text,
    start: start + index,
  }));
}

function errorsIn(root: Node): number[] {
  const errors: number[] = [];
  const waiting = root.hasError ? [root] : [];
  for (const node of waiting) {
    const inner = node.children.filter((child) => child.hasError);
    if (node.isError || inner.length === 0) errors.push(node.startIndex);
    else for (const child of inner) waiting.push(child);
  }
  return errors;
}

/** Copies the tree in one pass, without recursion, because generated code can nest thousands deep. */
function copyOut(cursor: TreeCursor, rootType: string, source: string, language: Language): SyntaxTree {
  const errors: number[] = [];
  const tokens: string[] = [];
  const names: SyntaxTree["names"][number][] = [];
  const optional = new Set(language.optionalTokens);
  const root = new Syntax(source, rootType, null, null, 0, source.length, 0);
  /** The text up to here is in the tokens. */
  let done = 0;
  const emit = (token: string, end: number) => {
    if (token !== "") tokens.push(token);
    done = end;
  };
  // Some grammars leave text out of every node, as CSS does with the digits of a length.
  const emitUpTo = (end: number) =>
    end > done &&
    emit(
      source
        .slice(done, end)
        .replace(/(\\\r?\n|\s)+/g, " ")
        .trim(),
      end,
    );

  const enter = (node: Syntax) => {
    if (node.isComment) emit(COMMENT + node.words.trim(), node.end);
    else if (LITERAL.test(node.type) && node.type !== "concatenated_string") {
      const text = node.text.replaceAll("\r\n", "\n");
      emit(language.eitherQuote ? text.replace(/^(\w*)'([^'"\\$#]*)'$/, '$1"$2"') : text, node.end);
    } else if (node.type === "jsx_text") emit(node.words.trim(), node.end);
  };
  const leave = (node: Syntax, leaf: boolean) => {
    emitUpTo(node.end);
    if (!leaf && done === node.end && !node.isComment) tokens.push(SHAPE + node.type);
    if (leaf && NAME.test(node.type) && node.end - node.start < 100) {
      names.push({ text: node.type === "simple_symbol" ? node.text.slice(1) : node.text, start: node.start });
    }
    if (node.type === "preproc_arg") for (const name of namesIn(source, node)) names.push(name);
    if (language.neverEmpty?.includes(node.type) && node.parts.length === 0) errors.push(node.start);
    node.to = tokens.length;
  };
  const punctuate = (start: number, end: number, parent: Syntax) => {
    const text = source.slice(start, end).trim();
    const trailing = /^[)\]}>]$/.test(text) && tokens.at(-1) === "," && tokens.at(-2) !== ",";
    if (trailing && !COMMA_COUNTS.test(parent.type)) tokens.pop();
    emit(optional.has(text) ? "" : text, end);
  };

  const open: (Syntax | null)[] = [];
  let parent = root;
  for (let more = cursor.gotoFirstChild(); more; ) {
    const { startIndex: start, endIndex: end } = cursor;
    emitUpTo(start);
    let node: Syntax | null = null;
    if (cursor.nodeIsNamed) {
      node = new Syntax(source, cursor.nodeType, cursor.currentFieldName, parent, start, end, tokens.length);
      parent.children.push(node);
      if (start >= done) enter(node);
    }
    if (cursor.gotoFirstChild()) {
      checkTreeDepth(open.push(node));
      parent = node ?? parent;
      continue;
    }
    if (node !== null) leave(node, true);
    else if (start >= done) punctuate(start, end, parent);
    while (more && !cursor.gotoNextSibling()) {
      const closed = open.pop();
      more = closed !== undefined && cursor.gotoParent();
      if (closed) leave(closed, false);
      parent = closed?.parent ?? parent;
    }
  }
  leave(root, true);
  return { root, tokens, names, errors };
}
