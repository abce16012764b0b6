/** A project as a tree of lines that can be changed in place. Untouched lines are written back as they were. */

const WORD = /"[^"]*"|'[^']*'|`[^`]*`|\S+/g;

export function quoted(text) {
  if (/^[^\s"'`]+$/.test(text)) return text;
  const mark = ['"', "'", "`"].find((candidate) => !text.includes(candidate));
  return mark ? mark + text + mark : `\`${text.replaceAll("`", "'")}\``;
}

class Line {
  constructor(raw, margin) {
    this.raw = raw;
    this.margin = margin;
    this.kids = [];
    this.isBlock = raw.startsWith("<");
  }

  get key() {
    return this.raw.match(/^<?(\S*)/)[1];
  }

  get values() {
    return (this.raw.match(WORD) ?? []).slice(1).map((word) => word.replace(/^(["'`])(.*)\1$/, "$2"));
  }

  set(index, value) {
    let at = -2;
    this.raw = this.raw.replace(WORD, (word) => (++at === index ? quoted(String(value)) : word));
  }

  all(key) {
    return this.kids.filter((kid) => kid.key === key);
  }

  one(key) {
    return this.kids.find((kid) => kid.key === key);
  }

  value(key, index = 0) {
    return this.one(key)?.values[index];
  }

  deep() {
    return this.kids.flatMap((kid) => [kid, ...kid.deep()]);
  }

  /** Adds lines before a child, or at the end when there is no such child. */
  add(text, next) {
    const at = next ? this.kids.indexOf(next) : this.kids.length;
    this.kids.splice(at, 0, ...scan(text, false));
  }
}

function scan(text, keepMargins) {
  const stack = [new Line("", "")];
  for (const whole of text.trimEnd().split(/\r?\n/)) {
    const raw = whole.trimStart();
    if (/^(<{7}|>{7}) /.test(whole)) throw new Error("it holds conflict markers");
    if (raw.trimEnd() === ">") {
      stack.pop();
      if (!stack.length) throw new Error("a block is closed twice");
      continue;
    }
    const line = new Line(raw, keepMargins ? whole.slice(0, whole.length - raw.length) : undefined);
    stack.at(-1).kids.push(line);
    if (line.isBlock) stack.push(line);
  }
  if (stack.length > 1) throw new Error("a block is left open");
  return stack[0].kids;
}

export function parse(text, keepMargins = true) {
  const [project, ...rest] = scan(text, keepMargins);
  if (project.key !== "REAPER_PROJECT" || rest.length) throw new Error("there is not exactly one project");
  return project;
}

export function print(line, eol, fallback = "") {
  const margin = line.margin ?? fallback;
  const kids = line.kids.map((kid) => print(kid, eol, `${margin}  `)).join("");
  return `${margin}${line.raw}${eol}${line.isBlock ? `${kids}${margin}>${eol}` : ""}`;
}

/** Runs a change on the tree. The change returns null to say that it does not apply. */
export function rewrite(text, change) {
  const project = parse(text);
  if (change(project) === null) return null;
  return print(project, text.includes("\r\n") ? "\r\n" : "\n").trimEnd() + text.slice(text.trimEnd().length);
}
