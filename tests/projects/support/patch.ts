/** Changes to XML as patches of the form [start, end, text], so that every other byte stays as it was. */
import { parse } from "./xml.ts";

const LAYOUTS = {
  Ableton: { step: "\t", empty: " />", closing: "" },
  museScore: { step: "  ", empty: "/>", closing: "  " },
  "lmms-project": { step: "  ", empty: "/>", closing: "" },
};

export const escaped = (value) =>
  String(value).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll('"', "&quot;");

/** Applies patches to a stretch of the text. A patch inside something already replaced has nothing left to change. */
export function splice(doc, patches, from = 0, to = doc.length) {
  const pieces = [];
  let at = from;
  for (const [start, end, text] of patches.filter(Boolean).sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    if (start < at) continue;
    pieces.push(doc.slice(at, start), text);
    at = end;
  }
  return pieces.join("") + doc.slice(at, to);
}

export const copy = (element, patches) => splice(element.doc, patches, element.start, element.end);

export function setAttr(element, name, value) {
  const found = element?.attributes.find((attribute) => attribute.name === name);
  return found && [found.start, found.end, `${name}="${escaped(value)}"`];
}

export const setText = (element, value) =>
  element && [element.start, element.end, `<${element.tag}>${escaped(value)}</${element.tag}>`];

/** The line break and indent that lead up to an element. */
function lead(element) {
  let at = element.start;
  while (at > 0 && " \t".includes(element.doc[at - 1])) at--;
  if (element.doc[at - 1] === "\n") at--;
  if (element.doc[at - 1] === "\r") at--;
  return element.doc.slice(at, element.start);
}

const layoutOf = (element) => (element.parent.tag ? layoutOf(element.parent) : LAYOUTS[element.tag]);

function lay(element, margin, layout) {
  const open = element.doc.slice(element.start, element.openEnd);
  if (!element.kids.length) return open.endsWith("/>") ? open.replace(/ ?\/>$/, layout.empty) : element.source;
  // Markup inside a text is part of the text, where added space would show.
  if (element.doc.slice(element.openEnd, element.kids[0].start).trim() || /^(text|\w+Name)$/.test(element.tag)) {
    return element.source;
  }
  const inner = margin + layout.step;
  const kids = element.kids.map((kid) => inner + lay(kid, inner, layout)).join("");
  return `${open}${kids}${margin}${layout.closing}</${element.tag}>`;
}

function lines(xml, margin, beside) {
  return parse(`<all>${xml}</all>`, false)
    .kids.map((kid) => margin + lay(kid, margin, layoutOf(beside)))
    .join("");
}

/** Lays a whole document out as its program does. */
export function laidOut(prologue, xml) {
  const root = parse(xml, false);
  return `${prologue}${lay(root, "\n", layoutOf(root))}\n`;
}

export const remove = (element) => element && [element.start - lead(element).length, element.end, ""];

export const after = (element, xml) => [element.end, element.end, lines(xml, lead(element), element)];

export function before(element, xml) {
  const at = element.start - lead(element).length;
  return [at, at, lines(xml, lead(element), element)];
}

/** Adds children at a position, by default the end. */
export function insert(parent, xml, index = parent.kids.length) {
  if (parent.kids[index]) return before(parent.kids[index], xml);
  if (parent.kids.length) return after(parent.kids.at(-1), xml);
  const { step, closing } = layoutOf(parent);
  const margin = lead(parent);
  const open = parent.doc.slice(parent.start, parent.openEnd).replace(/ ?\/>$/, ">");
  return [parent.start, parent.end, `${open}${lines(xml, margin + step, parent)}${margin}${closing}</${parent.tag}>`];
}

export function clear(element) {
  const open = element.doc.slice(element.start, element.openEnd);
  return [element.start, element.end, open.replace(/ ?\/?>$/, layoutOf(element).empty)];
}
