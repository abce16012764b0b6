import { type CodeSymbol, type Hashes, keyed, type Outline, printOf } from "./outline.ts";

interface Heading {
  readonly level: number;
  readonly title: string;
  /** Indexes of lines: its own, and the first of its text. */
  readonly at: number;
  readonly textAt: number;
}

const MAX_TITLE = 120;

function headingsOf(lines: readonly string[]): Heading[] {
  const headings: Heading[] = [];
  const add = (level: number, text: string, at: number, textAt: number) => {
    const plain = text.slice(0, 4 * MAX_TITLE).replace(/!?\[([^\]]*)\]\([^)]*\)/g, "$1");
    const title = plain.replace(/\s#+\s*$|[*`]|\b_+|_+\b/g, "").trim();
    if (title !== "") headings.push({ level, title: title.slice(0, MAX_TITLE), at, textAt });
  };
  const afterFrontMatter =
    lines[0]?.trim() === "---" ? lines.findIndex((line, at) => at > 0 && line.trim() === "---") + 1 : 0;
  let fence: string | null = null;
  for (const [at, line] of lines.entries()) {
    if (at < afterFrontMatter) continue;
    const mark = /^ {0,3}(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1];
    if (fence !== null) fence = mark?.startsWith(fence) && line.trim() === mark ? null : fence;
    else if (mark !== undefined) fence = mark;
    else {
      const [, hashes, text = ""] = /^ {0,3}(#{1,6})[ \t](.*)/.exec(line) ?? [];
      const underline = /^ {0,3}(=+|-{2,})\s*$/.exec(lines[at + 1] ?? "")?.[1];
      if (hashes !== undefined) add(hashes.length, text, at, at + 1);
      else if (underline && /^[^\s>|*+-]/.test(line) && !lines[at - 1]?.trim()) {
        add(underline.startsWith("=") ? 1 : 2, line, at, at + 2);
      }
    }
  }
  return headings;
}

const wordsOf = (lines: readonly string[]) => lines.join("\n").match(/\S+/g) ?? [];

function hashesOf(lines: readonly string[]): Hashes {
  return { body: printOf(wordsOf(lines)), comments: "", text: printOf([lines.join("\n").trim()]) };
}

/** Sections nest by the level of their headings. */
export function outlineMarkdown(source: string): Outline {
  const lines = source.split("\n");
  const headings = headingsOf(lines);
  let next = 0;
  const sectionsBelow = (level: number, prefix: string): CodeSymbol[] => {
    const sections: CodeSymbol[] = [];
    for (let heading = headings[next]; heading && heading.level > level; heading = headings[next]) {
      const { title, at, textAt } = heading;
      const own = lines.slice(textAt, headings[++next]?.at);
      const qualified = prefix + title;
      const members = sectionsBelow(heading.level, `${qualified}.`);
      const whole = lines.slice(at, headings[next]?.at);
      const endLine = at + 1 + whole.findLastIndex((line) => line.trim() !== "");
      const words = wordsOf(whole.slice(textAt - at));
      sections.push({
        ...hashesOf(own),
        kind: "section",
        name: title,
        qualified,
        variant: "",
        key: qualified,
        public: false,
        line: at + 1,
        endLine,
        heading: `${"#".repeat(heading.level)} ${title}`,
        signature: String(heading.level),
        decorators: "",
        shape: printOf(["section", ...words]),
        size: words.length,
        branches: 0,
        ownUses: 0,
        usesAbove: 0,
        members,
        segment: { first: at + 1, declaration: at + 1, last: endLine, unordered: false },
      });
    }
    return sections;
  };
  const members = sectionsBelow(0, "");
  const preamble = hashesOf(lines.slice(0, headings[0]?.at));
  return {
    ...preamble,
    shape: "",
    members,
    symbols: keyed(members),
    references: new Map(),
    redeclared: [],
    errorLines: [],
  };
}
