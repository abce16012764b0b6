/** A small XML scanner that keeps offsets. It shares nothing with the product, so that it cannot share its mistakes. */

const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const ATTRIBUTE = /([^\s=]+)=("[^"]*"|'[^']*')/g;

const decode = (text) =>
  text.replace(/&(#?\w+);/g, (whole, name) =>
    name[0] === "#" ? String.fromCodePoint(Number(`0${name.slice(1)}`)) : (ENTITIES[name] ?? whole),
  );

class Element {
  constructor(doc, tag, start, openEnd, parent) {
    this.doc = doc;
    this.tag = tag;
    this.start = start;
    this.openEnd = openEnd;
    this.closeStart = openEnd;
    this.end = openEnd;
    this.parent = parent;
    this.kids = [];
  }

  get source() {
    return this.doc.slice(this.start, this.end);
  }

  get text() {
    return decode(this.doc.slice(this.openEnd, this.closeStart));
  }

  /** Each attribute as written, with its place in the document. */
  get attributes() {
    const from = this.start + this.tag.length + 1;
    return [...this.doc.slice(from, this.openEnd).matchAll(ATTRIBUTE)].map((match) => ({
      name: match[1],
      raw: match[0],
      value: match[2].slice(1, -1),
      start: from + match.index,
      end: from + match.index + match[0].length,
    }));
  }

  attr(name) {
    if (!this.doc.slice(this.start, this.openEnd).includes(`${name}=`)) return undefined;
    const found = this.attributes.find((attribute) => attribute.name === name);
    return found && decode(found.value);
  }

  /** A path's steps are parted by slashes. A step is a star, a name, or several names parted by bars. */
  all(path) {
    let found = [this];
    for (const step of path.split("/")) {
      const tags = step.split("|");
      found = found.flatMap((element) => element.kids.filter((kid) => step === "*" || tags.includes(kid.tag)));
    }
    return found;
  }

  one(path) {
    return this.all(path)[0];
  }

  /** Descendants in document order, chosen by names parted by bars or by a function. */
  deep(choice) {
    const tags = typeof choice === "string" && choice.split("|");
    const found = [];
    const visit = (element) => {
      for (const kid of element.kids) {
        if (tags ? tags.includes(kid.tag) : choice(kid)) found.push(kid);
        visit(kid);
      }
    };
    visit(this);
    return found;
  }

  holds(other) {
    return this.start <= other.start && other.end <= this.end;
  }
}

function scan(doc) {
  const token = /<(?:!\[CDATA\[.*?\]\]>|!--.*?-->|[!?][^>]*>|(\/?)([^\s/>]+)(?:[^>"']|"[^"]*"|'[^']*')*>)/gs;
  const top = new Element(doc, "", 0, 0, undefined);
  let open = top;
  for (let match = token.exec(doc); match; match = token.exec(doc)) {
    if (!match[2]) continue;
    if (match[1]) {
      if (open.tag !== match[2]) throw new Error(`${match[2]} closes ${open.tag || "nothing"}`);
      open.closeStart = match.index;
      open.end = token.lastIndex;
      open = open.parent;
    } else {
      const element = new Element(doc, match[2], match.index, token.lastIndex, open);
      open.kids.push(element);
      if (doc[token.lastIndex - 2] !== "/") open = element;
    }
  }
  if (open !== top || top.kids.length !== 1) throw new Error("there is not exactly one complete root");
  if (/^(<{7}|>{7}) /m.test(doc)) throw new Error("it holds conflict markers");
  return top.kids[0];
}

let recent = [];

/** Trees are never changed, and tests edit one large base many times, so the last few are kept. */
export function parse(doc, keep = true) {
  if (!keep) return scan(doc);
  const root = recent.find((known) => known.doc === doc) ?? scan(doc);
  recent = [root, ...recent.filter((known) => known !== root)].slice(0, 3);
  return root;
}
