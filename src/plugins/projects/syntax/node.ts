// A project file as a tree that remembers its text. Nodes are never changed in place: an edit makes new nodes, and
// whatever it leaves alone is written back exactly as it was read.
import { defined } from "../../../common/defined.ts";

/**
 * Attributes, or the values on a line. Two kinds are never written: a name that starts with `$` holds content that the
 * file expresses in another way, and one that starts with `#` is a reader's annotation, which is not compared.
 */
export type Fields = ReadonlyMap<string, string>;

/** The field that holds the text of a node without children. */
export const TEXT = "$text";

export const isWritten = (field: string) => field[0] !== "$" && field[0] !== "#";

export interface Syntax {
  fieldsOf(span: Span, isLeaf: boolean): Fields;
  /** The text of an edited node, with the text of its children. */
  print(span: Span, node: Node, inner: string): string;
}

export interface Source {
  /** One character for each byte. */
  readonly text: string;
  readonly syntax: Syntax;
}

/** Offsets in the source, in order. */
export interface Span {
  readonly source: Source;
  /** Where the white space before the node starts. */
  readonly from: number;
  readonly start: number;
  /** The end of the opening tag or line. */
  readonly open: number;
  /** The end of the last child, or of the text. */
  readonly close: number;
  readonly end: number;
}

export const NO_NODES: readonly Node[] = [];

type Replacement = Node | readonly Node[];

export class Node {
  readonly isEdited: boolean;
  #fields: Fields | undefined;

  /** A node without a span only groups its children, and has no text of its own. */
  constructor(
    readonly name: string,
    readonly children: readonly Node[],
    readonly span: Span | null,
    edited?: Fields,
  ) {
    this.isEdited = edited !== undefined;
    this.#fields = edited;
  }

  static group(name: string, children: readonly Node[] = NO_NODES, fields: Record<string, string> = {}): Node {
    return new Node(name, children, null, new Map(Object.entries(fields)));
  }

  /** Read on demand, since a large set has hundreds of thousands of nodes and few are ever looked into. */
  get fields(): Fields {
    this.#fields ??= this.span?.source.syntax.fieldsOf(this.span, this.children.length === 0) ?? new Map();
    return this.#fields;
  }

  get text(): string {
    return this.field(TEXT) ?? "";
  }

  field(name: string): string | undefined {
    return this.fields.get(name);
  }

  /** The first child of a name, and so on down. */
  find(...path: readonly string[]): Node | undefined {
    let node: Node | undefined = this;
    for (const name of path) node = node?.children.find((child) => child.name === name);
    return node;
  }

  all(name: string): Node[] {
    return this.children.filter((child) => child.name === name);
  }

  /** This node and all below it that pass a test, in the order of the file. */
  search(test: (node: Node) => boolean, found: Node[] = []): Node[] {
    if (test(this)) found.push(this);
    for (const child of this.children) child.search(test, found);
    return found;
  }

  named(name: string): Node[] {
    return this.search((node) => node.name === name);
  }

  /** Undefined removes a field. */
  withFields(changes: Readonly<Record<string, string | undefined>>): Node {
    const changed = Object.entries(changes).filter(([name, value]) => this.field(name) !== value);
    if (changed.length === 0) return this;
    const fields = new Map(this.fields);
    for (const [name, value] of changed) {
      if (value === undefined) fields.delete(name);
      else fields.set(name, value);
    }
    return new Node(this.name, this.children, this.span, fields);
  }

  withText(text: string): Node {
    return this.withFields({ [TEXT]: text });
  }

  withChildren(children: readonly Node[]): Node {
    const isSame = children.length === this.children.length && children.every((one, at) => one === this.children[at]);
    return isSame ? this : new Node(this.name, children, this.span, this.fields);
  }

  /** Replaces each child by none, one or several. */
  map(replace: (child: Node, at: number) => Replacement): Node {
    let children: Node[] | undefined;
    for (let at = 0; at < this.children.length; at++) {
      const child = defined(this.children[at]);
      const replaced = replace(child, at);
      if (replaced !== child) children ??= this.children.slice(0, at);
      if (replaced instanceof Node) children?.push(replaced);
      else for (const one of replaced) children?.push(one);
    }
    return children === undefined ? this : this.withChildren(children);
  }

  /** Replaces every node that a path of names leads to. */
  update([name, ...rest]: readonly string[], replace: (node: Node) => Replacement): Node {
    return this.map((child) => {
      if (child.name !== name) return child;
      return rest.length === 0 ? replace(child) : child.update(rest, replace);
    });
  }

  /** Replaces every node below this one, children first. `parent` is as it was. */
  rewrite(replace: (node: Node, original: Node, parent: Node) => Replacement): Node {
    if (this.children.length === 0) return this;
    return this.map((child) => replace(child.rewrite(replace), child, this));
  }

  /**
   * Whether two nodes are written alike, but for the order of fields. It is quick, and far stricter than having the
   * same content.
   */
  isIdentical(other: Node): boolean {
    if (this === other) return true;
    if (this.name !== other.name || this.children.length !== other.children.length) return false;
    const [mine, theirs] = [this.span, other.span];
    if (!this.isEdited && !other.isEdited && mine !== null && theirs !== null) {
      const isSame =
        mine.source.text.slice(mine.start, mine.end) === theirs.source.text.slice(theirs.start, theirs.end);
      if (isSame || this.children.length > 0) return isSame;
    }
    if (this.fields.size !== other.fields.size) return false;
    for (const [name, value] of this.fields) if (other.field(name) !== value) return false;
    return this.children.every((child, at) => child.isIdentical(defined(other.children[at])));
  }

  print(): string {
    const { span } = this;
    if (span !== null && !this.isEdited) return span.source.text.slice(span.from, span.end);
    const inner = this.children.map((child) => child.print()).join("");
    return span === null ? inner : span.source.syntax.print(span, this, inner);
  }
}

/** The white space before a node on its line. */
export function indentOf({ span }: Node): string {
  const lead = span?.source.text.slice(span.from, span.start) ?? "";
  return lead.slice(lead.lastIndexOf("\n") + 1);
}

/** The number in a field, or `otherwise` if there is none. */
export function numberIn(text: string | undefined, otherwise = 0): number {
  return text?.trim() && Number.isFinite(Number(text)) ? Number(text) : otherwise;
}
