/** Starts the token that closes a node. With these the tokens carry the tree's shape, and so Python's indentation. */
export const SHAPE = "\0";
export const COMMENT = "\x01";

/** A named node, copied out of tree-sitter, because every access to a tree-sitter node is a call into WebAssembly. */
export class Syntax {
  /** With comments. */
  readonly children: Syntax[] = [];
  /** The end of its range of tokens. */
  to = 0;

  constructor(
    private readonly source: string,
    readonly type: string,
    readonly field: string | null,
    readonly parent: Syntax | null,
    readonly start: number,
    readonly end: number,
    /** The start of its range of tokens. */
    readonly from: number,
  ) {}

  get text(): string {
    return this.source.slice(this.start, this.end);
  }

  /** The text on one line. */
  get words(): string {
    return this.text.replace(/\s+/g, " ");
  }

  get isComment(): boolean {
    return this.type.endsWith("comment");
  }

  get parts(): Syntax[] {
    return this.children.filter((child) => !child.isComment);
  }

  /** Follows a path such as "value/body", in which each step is a field's name or else a node's type. */
  find(path: string): Syntax | undefined {
    let node: Syntax | undefined = this;
    for (const step of path.split("/")) {
      node = node?.children.find(({ field }) => field === step) ?? node?.children.find(({ type }) => type === step);
    }
    return node;
  }

  all(field: string): Syntax[] {
    return this.children.filter((child) => child.field === field);
  }

  /** The outermost nodes of these types, itself included. */
  descendants(...types: string[]): Syntax[] {
    return types.includes(this.type) ? [this] : this.children.flatMap((child) => child.descendants(...types));
  }
}

export interface SyntaxTree {
  readonly root: Syntax;
  /** The code without its layout. */
  readonly tokens: readonly string[];
  /** Identifiers, and strings that could be one. */
  readonly names: readonly { readonly text: string; readonly start: number }[];
  /** Offsets in the text. */
  readonly errors: readonly number[];
}
