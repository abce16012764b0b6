import picomatch from "picomatch";
import { defined } from "../../common/defined.ts";

/** More wildcards than this can make a match take seconds, on the thread that answers prompts. */
const MAX_WILDCARDS = 4;
const MAX_LENGTH = 1024;

/** One line of an ignore list, with the meaning that git gives it. */
export interface IgnorePattern {
  readonly text: string;
  readonly negated: boolean;
  /** Holds a slash before its end, and so is matched against the whole path and not the last name. */
  readonly anchored: boolean;
  matches(path: string, name: string, isFolder: boolean): boolean;
  /** Whether it could match anything below this folder. */
  reachesBelow(folder: string): boolean;
}

export function patternProblem(text: string): string | null {
  if (text.length > MAX_LENGTH) return `a pattern is longer than the limit of ${MAX_LENGTH} characters`;
  const segments = text.split("/");
  const counts = segments.map((segment) => segment.match(/\*+/g)?.length ?? 0);
  if (Math.max(...counts, segments.filter((segment) => segment === "**").length) <= MAX_WILDCARDS) return null;
  return `the pattern ${JSON.stringify(text)} has more than ${MAX_WILDCARDS} wildcards in one name`;
}

/** Null for a blank line or a comment. */
export function compilePattern(line: string): IgnorePattern | null {
  const text = line.replace(/(?<!\\)[ \t\u00a0]+$/, "");
  const negated = text.startsWith("!");
  const foldersOnly = text.endsWith("/");
  const glob = text.slice(negated ? 1 : 0).replace(/\/+$/, "");
  if (glob === "" || text.startsWith("#")) return null;
  const anchored = glob.includes("/");
  const segments = glob.split("/").filter((segment) => segment !== "");
  // To git, `a/**` is what is inside `a`; to picomatch it is `a` as well.
  if (anchored && segments.at(-1) === "**") segments.push("*");
  const whole = toRegExp(segments);
  const parts = segments.map((segment) => (segment === "**" ? null : toRegExp([segment])));
  return {
    text,
    negated,
    anchored,
    matches: (path, name, isFolder) => (isFolder || !foldersOnly) && whole.test(anchored ? path : name),
    reachesBelow(folder) {
      if (!anchored) return true;
      const names = folder.split("/");
      for (const [depth, name] of names.entries()) {
        if (parts[depth] === null) return true;
        if (!parts[depth]?.test(name)) return false;
      }
      return parts.length > names.length;
    },
  };
}

function toRegExp(segments: readonly string[]): RegExp {
  const glob = segments.map((segment) => (segment === "**" ? segment : asPicomatch(segment))).join("/");
  const options = { dot: true, nobrace: true, noextglob: true, nonegate: true, posix: true, literalBrackets: false };
  return picomatch.makeRe(glob, { ...options, fastpaths: false, flags: "s" });
}

/** Escapes the characters that are special to picomatch but not to git. */
function asPicomatch(segment: string): string {
  return segment.replace(/\[!?\]?(?:\[:\w+:\]|[^\]])*\]|\\.|\*+|[^\w?.-]/gs, (token) => {
    if (token.startsWith("*")) return "*";
    if (token.startsWith("[") && token.length > 1) return token;
    const literal = defined(token.at(-1));
    return /[ -~]/.test(literal) && !/\w/.test(literal) ? `\\x${literal.charCodeAt(0).toString(16)}` : literal;
  });
}
