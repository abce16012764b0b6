// The two forms of `.museignore`: a plain list, and TOML tables, to which plain patterns may have been added.
import * as z from "zod";
import { badSettings, keysInLowerCase, parseToml } from "../disk/documents.ts";
import { patternProblem } from "./pattern.ts";

const patterns = z.preprocess(keysInLowerCase, z.strictObject({ patterns: z.array(z.string()).default([]) }));
const tablesSchema = z.preprocess(
  keysInLowerCase,
  z.strictObject({
    global: patterns.optional(),
    domain: z.record(z.string(), patterns).optional(),
  }),
);

/** A table header or an assignment; neither is a likely pattern. */
const LOOKS_LIKE_TOML = /^[ \t]*(\[\s*["']?(global|domain)\b|[\w."]*patterns"?\s*=|[\w."]+\s*=\s*\[\s*(["']|$))/im;
/**
 * Matches a blank line, comment, header or assignment. It also matches typos in those, so that the TOML parser reports
 * them.
 */
const TOML_LINE = /^\s*($|#|`{3}|\]|\[[\w."' -]*\]?\s*(#.*)?$|\[\[|[\w."'-]+\s*=)|\[\s*["']/;

export interface IgnoreFile {
  /** The patterns in force, in order. */
  readonly lines: string[];
  /** The other domains that it has patterns for. */
  readonly otherDomains: string[];
}

export function readIgnoreText(text: string, domain: string, file: string): IgnoreFile {
  const found = LOOKS_LIKE_TOML.test(text)
    ? readTables(text, domain, file)
    : { lines: text.split("\n"), otherDomains: [] };
  const problem = found.lines.map((line) => (line.startsWith("#") ? null : patternProblem(line))).find(Boolean);
  if (problem) throw badSettings(file, problem);
  return found;
}

function readTables(text: string, domain: string, file: string): IgnoreFile {
  const plain: string[] = [];
  let openLists = 0;
  // Each plain pattern is replaced by an empty line, so that a TOML error names the right line.
  const toml = text.split("\n").map((line) => {
    if (openLists <= 0 && !TOML_LINE.test(line)) {
      plain.push(line.trimStart());
      return "";
    }
    const bare = line.replace(/"(?:\\.|[^"\\])*"|'[^']*'|#.*/g, "");
    openLists += bare.split("[").length - bare.split("]").length;
    return line;
  });
  const tables = parseToml(toml.join("\n"), tablesSchema, file);
  const filled = Object.entries(tables.domain ?? {}).filter(([, table]) => table.patterns.length > 0);
  const own = filled.flatMap(([name, table]) => (name.toLowerCase() === domain ? table.patterns : []));
  return {
    lines: [...(tables.global?.patterns ?? []), ...own, ...plain],
    otherDomains: filled.map(([name]) => name.toLowerCase()).filter((name) => name !== domain),
  };
}
