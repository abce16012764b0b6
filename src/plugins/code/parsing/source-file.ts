import { isUtf8 } from "node:buffer";
import { BoundedCache } from "../../../common/bounded-cache.ts";
import { hashOf } from "../../../core/model/ids.ts";
import { decodeText, type Text } from "../../../core/text/text.ts";
import { isTestFile, type LanguageName, languageOf } from "../languages/file-types.ts";
import { LANGUAGES } from "../languages/index.ts";
import { outlineMarkdown } from "./markdown.ts";
import { type CodeSymbol, type Outline, UnreadableSource } from "./outline.ts";
import { Outliner } from "./outliner.ts";
import { parse } from "./parser.ts";

export const MAX_SOURCE_BYTES = 2 << 20;
export const TOO_LARGE = "it is larger than the limit of 2 MiB for parsing";

/** One version of a file. If it has syntax errors, its outline holds only what could be parsed. */
export interface SourceFile {
  readonly path: string;
  readonly language: LanguageName;
  readonly bytes: Uint8Array;
  readonly outline: Outline;
}

/** By language and object id, and weighed by the size of the source. */
const outlines = new BoundedCache<Outline>(16 << 20);

/** Throws, with the reason, for what cannot be read as code at all. */
export async function readSource(bytes: Uint8Array, path: string): Promise<SourceFile> {
  const language = languageOf(path);
  if (language === undefined) throw new UnreadableSource("its type is of no known language");
  if (bytes.length > MAX_SOURCE_BYTES) throw new UnreadableSource(TOO_LARGE);
  const key = language + hashOf(bytes);
  const outline = outlines.get(key) ?? outlines.set(key, await outlineOf(bytes, language), bytes.length + 200);
  return { path, language, bytes, outline };
}

async function outlineOf(bytes: Uint8Array, name: LanguageName): Promise<Outline> {
  const source = charactersOf(textOf(bytes).lines);
  if (name === "Markdown") return outlineMarkdown(source);
  // Some grammars want the last line ended.
  const ended = source.endsWith("\n") ? source : `${source}\n`;
  const tree = await parse(ended, LANGUAGES[name]);
  try {
    return new Outliner(ended, tree, LANGUAGES[name]).outline();
  } catch (error) {
    throw error instanceof RangeError ? new UnreadableSource("it nests too deeply") : error;
  }
}

export function textOf(bytes: Uint8Array): Text {
  const text = decodeText(bytes);
  if (text === null) throw new UnreadableSource("it is not text");
  return text;
}

/** Lines as UTF-8 where they are that, and otherwise as Latin-1. */
export function charactersOf(lines: readonly string[]): string {
  const bytes = Buffer.from(lines.join(""), "latin1");
  return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
}

export function sourceOf({ bytes }: SourceFile, { line, endLine }: CodeSymbol): string {
  return charactersOf(textOf(bytes).lines.slice(line - 1, endLine));
}

export function addressOf({ path }: Pick<SourceFile, "path">, { key }: CodeSymbol): string {
  return `${path}::${key}`;
}

export function isInterface({ path }: SourceFile, symbol: CodeSymbol): boolean {
  // A Python package offers what it imports from its own modules.
  const passedOn =
    /(^|\/)__init__\.pyi?$/.test(path) && symbol.imported?.module.startsWith(".") && !symbol.name.startsWith("_");
  return (symbol.public || passedOn === true) && !isTestFile(path);
}

export function syntaxErrorIn({ outline }: SourceFile): string | null {
  return outline.errorLines.length === 0 ? null : `syntax error at line ${outline.errorLines[0]}`;
}
