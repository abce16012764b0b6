// A REAPER project is lines of a keyword and values. `<NAME` opens a block and a lone `>` closes it. A block's node has
// the `<` in its name, and the values are the fields "1", "2" and so on.
import { defined } from "../../../common/defined.ts";
import { sameItems } from "../../../core/text/diff3.ts";
import { runsOf } from "../../midi/compare/pairing.ts";
import { checkShape } from "../syntax/limits.ts";
import type { Span, Syntax } from "../syntax/node.ts";
import { NO_NODES, Node } from "../syntax/node.ts";

/** A value is bare, or inside whichever kind of quote it does not hold. There are no escapes. */
const VALUE = /"[^"]*"|'[^']*'|`[^`]*`|[^ \t]+/g;
const QUOTES = ['"', "'", "`"];

function writtenValues({ source, start, open }: Span): string[] {
  const line = source.text.slice(start, open);
  return line[0] === "|" ? [line.slice(1)] : (line.match(VALUE)?.slice(1) ?? []);
}

const unquoted = (value: string) => (/^(["'`]).*\1$/s.test(value) ? value.slice(1, -1) : value);

function quoted(value: string): string {
  const quote = QUOTES.find((one) => !value.includes(one));
  return /^[^ \t"'`][^ \t]*$/.test(value) ? value : `${quote}${value}${quote}`;
}

const RPP: Syntax = {
  fieldsOf: (span) => new Map(writtenValues(span).map((value, at) => [String(at + 1), unquoted(value)])),

  print(span, node, inner) {
    const { source, from, start, open, close, end } = span;
    const [was, now] = [writtenValues(span), valuesOf(node)];
    const values = now.map((value, at) =>
      was[at] !== undefined && unquoted(was[at]) === value ? was[at] : quoted(value),
    );
    const line = sameItems(was, values) ? source.text.slice(start, open) : [node.name, ...values].join(" ");
    return source.text.slice(from, start) + line + inner + source.text.slice(close, end);
  },
};

export function valuesOf(node: Node): string[] {
  const values: string[] = [];
  for (let value = node.field("1"); value !== undefined; value = node.field(String(values.length + 1)))
    values.push(value);
  return values;
}

/** The first value on the first line with a keyword. */
export const valueAt = (node: Node | undefined, keyword: string) => node?.find(keyword)?.field("1");

/** The lines and blocks at the top of a text. */
export function parseLines(text: string): readonly Node[] {
  const source = { text, syntax: RPP };
  const parents: { name: string; from: number; start: number; open: number; siblings: Node[] }[] = [];
  let children: Node[] = [];
  let [done, count] = [0, 0];
  for (const { 0: line, index: start } of text.matchAll(/[^ \t\r\n][^\r\n]*/g)) {
    const end = start + line.length;
    const name = line[0] === "|" ? "|" : defined(/^[^ \t]+/.exec(line))[0];
    checkShape(parents.length, ++count);
    if (name[0] === "<") {
      parents.push({ name, from: done, start, open: end, siblings: children });
      children = [];
    } else if (name === ">") {
      const block = parents.pop();
      if (block === undefined) throw new Error(`line ${text.slice(0, start).split("\n").length} closes no block`);
      const { from, open, siblings } = block;
      siblings.push(
        new Node(block.name, children, { source, from, start: block.start, open, close: done, end: start + 1 }),
      );
      children = siblings;
    } else children.push(new Node(name, NO_NODES, { source, from: done, start, open: end, close: end, end }));
    done = end;
  }
  if (parents.length > 0) throw new Error(`it is cut short, inside ${parents.at(-1)?.name.slice(1, 40)}`);
  return children;
}

/** Makes a group of each line that `opens` accepts, with the following lines that `continues` accepts. */
export function grouped(node: Node, name: string, opens: (line: Node) => boolean, continues = (_: Node) => true): Node {
  let isOpen = false;
  const runs = runsOf(node.children, (last, next) => {
    isOpen = (isOpen || opens(last)) && !opens(next) && continues(next);
    return isOpen;
  });
  return node.withChildren(runs.map((run) => (opens(run[0]) ? Node.group(name, run) : run[0])));
}

/** A node's text without its indentation. */
export const spelling = (node: Node) =>
  node
    .print()
    .trim()
    .replace(/\s*\n\s*/g, "\n");
