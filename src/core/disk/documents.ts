import { isUtf8 } from "node:buffer";
import { parse, TomlError } from "smol-toml";
import type * as z from "zod";
import { isPlainObject } from "../../common/plain-object.ts";
import { damaged, MuseError, messageOf, needsUpgrade, refusal } from "../errors.ts";
import { readIfPresent, statIfPresent } from "./files.ts";

const MAX_SETTINGS_BYTES = 1 << 20;

/** Reads a file that people edit by hand, however their editor saved it. Line ends come back as LF. */
export function readSettingsText(path: string): string | null {
  checkSettingsSize(path, statIfPresent(path)?.size ?? 0);
  const bytes = readIfPresent(path);
  return bytes === null ? null : decodeSettings(bytes, path);
}

export function checkSettingsSize(file: string, size: number): void {
  if (size > MAX_SETTINGS_BYTES) throw badSettings(file, "it is larger than the limit of 1 MiB");
}

export function decodeSettings(bytes: Buffer, file: string): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-8" && !isUtf8(bytes)) {
    // The code page cannot be detected, so bytes that are not UTF-8 are allowed only in comments.
    const lines = bytes.toString().split(/\r+\n?|\n/);
    const line = 1 + lines.findIndex((text) => text.includes("\ufffd") && !/^\ufeff?#/.test(text));
    if (line > 0)
      throw refusal("bad-settings", `${file}, line ${line}: the text is not UTF-8.`, "Save the file as UTF-8.");
  }
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0")) {
    const line = text.slice(0, text.indexOf("\0")).split("\n").length;
    throw refusal("bad-settings", `${file} is not UTF-8 text from line ${line} on.`, "Save the file as UTF-8.");
  }
  // A file that was pasted together has a byte-order mark at each seam, and DOS tools end one with Ctrl-Z.
  return text
    .replace(/\r+\n?/g, "\n")
    .replace(/^\ufeff+/gm, "")
    .replaceAll("\x1a", "");
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

export function badSettings(file: string, cause: string): MuseError {
  return refusal("bad-settings", `Cannot read ${file}: ${cause}.`, "Correct the file, then run the command again.");
}

const STRING_OR_COMMENT = /("""[\s\S]*?"""|'''[\s\S]*?'''|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)/;
const PASTED = new RegExp(`${STRING_OR_COMMENT.source}|^\`{3}\\w* *$|[\\p{Zs}\\u200b]`, "gmu");

/** Text copied from a page can bring a Markdown fence and no-break spaces. Outside strings, TOML has no use for them. */
function withoutPastedMarks(text: string): string {
  return text.replace(PASTED, (_, kept: string | undefined) => kept ?? " ");
}

export function parseToml<Schema extends z.ZodType>(text: string, schema: Schema, file: string): z.output<Schema> {
  let value: unknown;
  try {
    value = parse(/[`\u00a0\u2000-\u3000]/.test(text) ? withoutPastedMarks(text) : text);
  } catch (error) {
    const cause = messageOf(error).split("\n", 1).join("").replace("Invalid TOML document: ", "");
    throw badSettings(file, error instanceof TomlError ? `line ${error.line}: ${cause}` : cause);
  }
  const result = schema.safeParse(value);
  if (!result.success) throw badSettings(file, describeIssue(result.error));
  return result.data;
}

/** Parses a record that Muse wrote, so a failure means damage, or a version that this build does not know. */
export function parseJson<Schema extends z.ZodType>(text: string, schema: Schema, file: string): z.output<Schema> {
  let value: unknown;
  try {
    value = JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch {
    throw damaged(file, "it is not valid JSON");
  }
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const version = isPlainObject(value) ? value.version : undefined;
  const isNewer =
    typeof version === "number" && version > 1 && result.error.issues.some(({ path }) => path.join() === "version");
  throw isNewer ? needsUpgrade(file, `version ${version} of that file`) : damaged(file, describeIssue(result.error));
}

export function describeIssue({ issues: [issue] }: z.ZodError): string {
  const place = issue?.path.map(String).join(".");
  return place ? `${place}: ${issue?.message}` : `${issue?.message}`;
}

/** JSON as Python writes it. Python decodes some records in the locale's encoding, so they stay ASCII. */
export function formatJson(value: unknown): string {
  const spell = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, 2).replace(/[\u0080-\uffff]/g, spell)}\n`;
}

/** For a table that people write by hand. Two keys that differ only in case stay as they are, for the schema to refuse. */
export function keysInLowerCase(table: unknown): unknown {
  if (!isPlainObject(table)) return table;
  const folded = Object.fromEntries(Object.entries(table).map(([key, value]) => [key.toLowerCase(), value]));
  return Object.keys(folded).length === Object.keys(table).length ? folded : table;
}

/**
 * Parses the record of an unfinished command. No backup holds such a record, so if it is damaged, the hint is to remove
 * it.
 */
export function parseStateRecord<Schema extends z.ZodType>(
  text: string,
  schema: Schema,
  file: string,
): z.output<Schema> {
  try {
    return parseJson(text, schema, file);
  } catch (error) {
    if (!(error instanceof MuseError) || error.facts.code !== "damaged-repository") throw error;
    const hints = [
      "It only records an unfinished command. Move it away; your commits and files stay as they are.",
      "`muse status` then shows what that command had changed, and `muse reset --hard` returns to HEAD.",
    ];
    throw new MuseError({ ...error.facts, hints });
  }
}
