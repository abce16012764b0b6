import { defined } from "./defined.ts";

/**
 * Matches a whole string against a shell-style pattern, in which `*` also matches `/`. On a mismatch it goes back only to
 * the latest `*`, so the time is at most the pattern's length times the text's.
 */
export function fnmatch(pattern: string, text: string): boolean {
  const tokens = pattern.match(/\[!?\]?[^\]]*\]|./gsu) ?? [];
  const characters = [...text];
  let token = 0;
  let at = 0;
  /** The latest `*`, and where in the text its match ends so far. */
  let star: { token: number; end: number } | null = null;
  while (at < characters.length) {
    if (tokens[token] === "*") {
      star = { token, end: at };
      token++;
    } else if (accepts(tokens[token], defined(characters[at]))) {
      token++;
      at++;
    } else if (star === null) {
      return false;
    } else {
      // Let the `*` take one more character, and try the rest of the pattern again.
      star.end++;
      token = star.token + 1;
      at = star.end;
    }
  }
  return tokens.slice(token).every((rest) => rest === "*");
}

function accepts(token: string | undefined, character: string): boolean {
  if (token === "?" || token === character) return true;
  if (token === undefined || !token.startsWith("[") || token.length < 3) return false;
  const negated = token[1] === "!";
  const ranges = token.slice(negated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu);
  return [...ranges].some(([, low = "", high = low]) => low <= character && character <= high) !== negated;
}
