import { isUtf8 } from "node:buffer";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { messageOf } from "../../../core/errors.ts";
import { UnreadableMusicXml } from "./domain.ts";

// Entities that a document declares are never expanded or fetched.
const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: "",
  parseTagValue: false,
  processEntities: false,
  ignoreDeclaration: true,
  ignorePiTags: true,
  removeNSPrefix: true,
  maxNestedTags: 100,
});

const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

export class Element {
  readonly name: string = "";
  readonly children: Element[] = [];
  readonly #attributes: Record<string, unknown> = {};
  readonly #text: string = "";

  /** From one node of the parser's ordered form. */
  constructor(node: Record<string, unknown>) {
    for (const key in node) {
      const value = node[key];
      if (key === ":@" && isObject(value)) this.#attributes = value;
      else if (Array.isArray(value)) {
        this.name = key;
        for (const child of value.filter(isObject)) {
          if ("#text" in child) this.#text += String(child["#text"]);
          else this.children.push(new Element(child));
        }
      }
    }
  }

  get text(): string {
    return decoded(this.#text);
  }

  attribute(name: string): string | undefined {
    const value = this.#attributes[name];
    return typeof value === "string" ? decoded(value) : undefined;
  }

  child(name: string): Element | undefined {
    return this.children.find((child) => child.name === name);
  }

  all(name: string): Element[] {
    return this.children.filter((child) => child.name === name);
  }

  /** The number in a child, if it holds one. */
  number(name: string): number | undefined {
    return numberIn(this.child(name)?.text);
  }
}

export const numberIn = (text?: string) => (text && Number.isFinite(Number(text)) ? Number(text) : undefined);

function decoded(text: string): string {
  return text.replace(/&(\w+|#\d{1,7}|#x[\da-f]{1,6});/gi, (whole, name: string) => {
    const code = name.startsWith("#") ? Number(`0${name.slice(1)}`) : Infinity;
    return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES.get(name) ?? whole);
  });
}

/** UTF-16 shows by its mark, or by the zero byte beside the first "<". */
function textOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || second === 0) return new TextDecoder("utf-16le").decode(bytes);
  if (first === 0xfe || first === 0) return new TextDecoder("utf-16be").decode(bytes);
  return isUtf8(bytes) ? new TextDecoder().decode(bytes) : Buffer.from(bytes).toString("latin1");
}

/** The root element. */
export function parseXml(bytes: Uint8Array): Element {
  const text = textOf(bytes).trimStart();
  try {
    const verdict = XMLValidator.validate(text);
    if (verdict !== true) throw new Error(`line ${verdict.err.line}: ${verdict.err.msg}`);
    const nodes: unknown = parser.parse(text);
    const root = (Array.isArray(nodes) ? nodes : []).filter(isObject).find((node) => !("#text" in node));
    return new Element(root ?? {});
  } catch (error) {
    const cause = messageOf(error).replace(/\s+/g, " ").slice(0, 160).replace(/\.$/, "");
    throw new UnreadableMusicXml(`its XML is not well formed (${cause})`);
  }
}
