import { SaxesParser } from "saxes";
import { defined } from "../../../common/defined.ts";
import { readable } from "../../../core/text/text.ts";
import { checkShape } from "./limits.ts";
import type { Syntax } from "./node.ts";
import { indentOf, isWritten, NO_NODES, Node, TEXT } from "./node.ts";

/** The parser has checked the tag, so this only has to find the parts. */
const ATTRIBUTE = /\s+([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

const attribute = (name: string, value: string) => ` ${name}="${value.replaceAll('"', "&quot;")}"`;

/** Values and text keep their entities, so that they can be written back as they are. */
const XML: Syntax = {
  fieldsOf({ source: { text }, start, open, close }, isLeaf) {
    const fields = new Map<string, string>();
    for (const [, name = "", double, single] of text.slice(start, open).matchAll(ATTRIBUTE)) {
      fields.set(name, double ?? single ?? "");
    }
    if (isLeaf && close > open) fields.set(TEXT, text.slice(open, close).replaceAll("\r\n", "\n"));
    return fields;
  },

  print({ source: { text }, from, start, open, close, end }, node, inner) {
    const fresh = new Map([...node.fields].filter(([name]) => isWritten(name)));
    const [tag = "", ending = ""] = text.slice(start, open).split(/(\s*\/?>)$/);
    const kept = tag.replace(ATTRIBUTE, (whole, name: string, double?: string, single?: string) => {
      const value = fresh.get(name);
      fresh.delete(name);
      return value === undefined ? "" : value === (double ?? single) ? whole : attribute(name, value);
    });
    const head = text.slice(from, start) + kept + [...fresh].map(([name, value]) => attribute(name, value)).join("");
    const content = inner || node.text;
    if (open < end) return head + ending + content + text.slice(close, end);
    return content === "" ? head + ending : `${head}>${content}${inner && `\n${indentOf(node)}`}</${node.name}>`;
  },
};

interface Open {
  readonly from: number;
  readonly start: number;
  readonly open: number;
  /** Where its children start among the finished nodes. */
  readonly first: number;
  hasText: boolean;
}

/**
 * The root element, with all that precedes it as its white space. An element that holds text, or has a name among
 * `texts`, has no children: its text includes their markup. Entities that a document declares are never expanded.
 */
export function parseXml(text: string, texts: ReadonlySet<string> = new Set()): Node {
  const source = { text, syntax: XML };
  const parser = new SaxesParser();
  const parents: Open[] = [];
  // An array that grows keeps spare room, and each name would be a string of its own. Either doubles a set's memory.
  const finished: Node[] = [];
  const names = new Map<string, string>();
  let current: Open = { from: 0, start: 0, open: 0, first: 0, hasText: false };
  let [done, count] = [0, 0];
  parser.on("opentag", () => {
    const open = parser.position;
    checkShape(parents.push(current), ++count);
    current = { from: done, start: text.lastIndexOf("<", open - 1), open, first: finished.length, hasText: false };
    done = open;
  });
  parser.on("text", (between) => {
    current.hasText ||= /[^ \t\r\n]/.test(between);
  });
  parser.on("cdata", () => {
    current.hasText = true;
  });
  parser.on("closetag", ({ name }) => {
    const { from, start, open, first, hasText } = current;
    const end = parser.position;
    const isText = end > open && (hasText || texts.has(name));
    const close = isText ? text.lastIndexOf("<", end - 1) : done;
    current = defined(parents.pop());
    const span = { source, from, start, open, close, end };
    const children = finished.length > first ? finished.splice(first) : NO_NODES;
    if (!names.has(name)) names.set(name, name);
    finished.push(new Node(defined(names.get(name)), isText ? NO_NODES : children, span));
    done = end;
  });
  parser.on("error", ({ message }) => {
    const cause = message.replace(/^[\d:]+ /, "").replace(/\.$/, "");
    if (cause.startsWith("unclosed tag")) throw new Error(`it is cut short, at line ${parser.line}`);
    throw new Error(`its XML is not well formed (line ${parser.line}: ${cause})`);
  });
  parser.write(text).close();
  return defined(finished[0]);
}

/** A new element, on a line of its own. */
export const element = (markup: string, indent: string) => parseXml(`\n${markup}`.replaceAll("\n", `\n${indent}`));

/** A value or a text for people to read, without markup. */
export function plainText(raw: string | undefined): string {
  return readable(raw ?? "")
    .replace(/<[^<>]*>/g, "")
    .replace(/&(\w+|#\d{1,7}|#x[\da-f]{1,6});/gi, (whole, name: string) => {
      const code = name.startsWith("#") ? Number(`0${name.slice(1)}`) : Infinity;
      return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES.get(name) ?? whole);
    });
}
