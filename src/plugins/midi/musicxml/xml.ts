// A score is megabytes of tiny elements, and a general XML library took most of a command's time over them. This reads
// only elements, attributes and text. Entities that a document declares are never expanded or fetched.

import { UnreadableMusicXml } from "./domain.ts";
import { decodeXml } from "./encoding.ts";

const MAX_DEPTH = 100;
const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));
const NO_CHILDREN: Element[] = [];

/**
 * Markup that is not an element, by its opening and closing text. The last entry also skips a doctype, one declaration
 * at a time.
 */
const ASIDES = [
  ["<!--", "-->"],
  ["<![CDATA[", "]]>"],
  ["<?", "?>"],
  ["<!", ">"],
] as const;

export class Element {
  #children = NO_CHILDREN;
  #text = "";

  /** `attributes` is as written, since few are ever asked for. */
  constructor(
    readonly name: string,
    private readonly attributes: string,
  ) {}

  get children(): readonly Element[] {
    return this.#children;
  }

  /** Only an element without children has text. */
  get text(): string {
    return this.#text.trim();
  }

  add(child: Element): void {
    if (this.#children === NO_CHILDREN) this.#children = [child];
    else this.#children.push(child);
  }

  addText(text: string): void {
    this.#text += text;
  }

  attribute(name: string): string | undefined {
    if (!this.attributes.includes(name)) return undefined;
    for (const [, key, double, single] of this.attributes.matchAll(/\s([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)) {
      if (key === name) return decoded(double ?? single ?? "");
    }
    return undefined;
  }

  child(name: string): Element | undefined {
    return this.#children.find((child) => child.name === name);
  }

  all(name: string): Element[] {
    return this.#children.filter((child) => child.name === name);
  }

  /** The number in a child, if it holds one. */
  number(name: string): number | undefined {
    return numberIn(this.child(name)?.text);
  }
}

export const numberIn = (text?: string) => (text && Number.isFinite(Number(text)) ? Number(text) : undefined);

function decoded(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(\w+|#\d{1,7}|#x[\da-f]{1,6});/gi, (whole, name: string) => {
    const code = name.startsWith("#") ? Number(`0${name.slice(1)}`) : Infinity;
    return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES.get(name) ?? whole);
  });
}

/** The root element. */
export function parseXml(bytes: Uint8Array): Element {
  const text = decodeXml(bytes);
  const malformed = (at: number, cause: string) =>
    new UnreadableMusicXml(`its XML is not well formed (line ${text.slice(0, at).split("\n").length}: ${cause})`);
  const name = /[^\s<>/"'=]{1,200}/y;
  const restOfTag = /(?:\s+[^\s<>/"'=]+\s*=\s*(?:"[^"<]*"|'[^'<]*')){0,200}\s*\/?>/y;
  const document = new Element("", "");
  const parents: Element[] = [];
  let open = document;
  let done = 0;
  for (let at = text.indexOf("<"); at !== -1; at = text.indexOf("<", done)) {
    const kind = text[at + 1];
    if (kind === "!" || kind === "?") {
      const [opener, closer] = ASIDES.find(([start]) => text.startsWith(start, at)) ?? ASIDES[3];
      const end = text.indexOf(closer, at + opener.length);
      if (end === -1) throw malformed(at, `${opener} is never closed`);
      open.addText(decoded(text.slice(done, at)) + (closer === "]]>" ? text.slice(at + opener.length, end) : ""));
      done = end + closer.length;
    } else if (kind === "/") {
      const end = text.indexOf(">", at);
      const parent = parents.pop();
      if (parent === undefined || end === -1 || text.slice(at + 2, end).trimEnd() !== open.name) {
        throw malformed(at, parent === undefined ? "nothing is open to be closed" : `<${open.name}> is not closed`);
      }
      if (open.children.length === 0) open.addText(decoded(text.slice(done, at)));
      open = parent;
      done = end + 1;
    } else {
      name.lastIndex = at + 1;
      const isNamed = name.test(text);
      restOfTag.lastIndex = name.lastIndex;
      if (!isNamed || !restOfTag.test(text)) throw malformed(at, "a tag is broken");
      done = restOfTag.lastIndex;
      const element = new Element(text.slice(at + 1, name.lastIndex), text.slice(name.lastIndex, done));
      open.add(element);
      if (text[done - 2] === "/") continue;
      if (parents.push(open) > MAX_DEPTH) throw malformed(at, `it nests deeper than the limit of ${MAX_DEPTH}`);
      open = element;
    }
  }
  const [root, second] = document.children;
  if (open !== document) throw malformed(text.length, `it ends inside <${open.name}>`);
  if (root === undefined || second !== undefined) throw malformed(text.length, "it must have one root element");
  return root;
}
