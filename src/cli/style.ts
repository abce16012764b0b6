import { defined } from "../common/defined.ts";

// Styles are marked with two Unicode non-characters, and become escape codes only when the text is printed. Every real
// control character therefore comes from the user, and can be escaped in one place.

const OPEN = "\ufdd0";
const CLOSE = "\ufdd1";
const MARK = /\ufdd0(\d\d?)\ufdd1/g;

const style = (on: number, off: number) => (text: string) => `${OPEN}${on}${CLOSE}${text}${OPEN}${off}${CLOSE}`;

export const bold = style(1, 22);
export const dim = style(2, 22);
export const red = style(31, 39);
export const green = style(32, 39);
export const yellow = style(33, 39);
export const blue = style(34, 39);
export const magenta = style(35, 39);
export const cyan = style(36, 39);

export function applyStyles(text: string, colour: boolean): string {
  return text.includes(OPEN) ? text.replace(MARK, colour ? "\x1b[$1m" : "") : text;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what has to be found
const CONTROL = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!(\ufdd0\d+\ufdd1)*\n)/g;

/** Escapes the characters that a terminal would act on, so that users' text stays text. */
export function escapeControls(text: string): string {
  return text.replace(CONTROL, (found) => {
    const code = found.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
  });
}

const NEEDS_QUOTES = /[\n\r\t"\\]/;

/** A name on one line: in quotes, with escapes, if it holds a line break or a tab. */
export function quoted(name: string): string {
  return NEEDS_QUOTES.test(name) ? JSON.stringify(name) : name;
}

/**
 * One line for each name, laid out by `lineOf`. That is called only once, as a template, so thousands of names take no
 * time.
 */
export function nameLines(names: readonly string[], lineOf: (name: string) => string): string[] {
  const [before, after] = lineOf("\0").split("\0");
  const shown = NEEDS_QUOTES.test(names.join("")) ? names.map(quoted) : names;
  return names.length === 0 ? [] : [`${before}${shown.join(`${after}\n${before}`)}${after}`];
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}

/** Rows with their columns lined up. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widthOf = (cell: string) => applyStyles(cell, false).length;
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, widthOf(cell));
  return rows.map((row) =>
    row
      .map((cell, at) => cell + " ".repeat(defined(widths[at]) - widthOf(cell)))
      .join("  ")
      .trimEnd(),
  );
}
