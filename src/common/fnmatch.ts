/** Shell-style matching of a whole string, in which `*` crosses `/`. Time is at most pattern length times text length. */
export function fnmatch(pattern: string, text: string): boolean {
  const tokens = pattern.match(/\[!?\]?[^\]]*\]|./gsu) ?? [];
  const characters = [...text];
  let [token, at, star, resume] = [0, 0, -1, 0];
  while (at < characters.length) {
    if (tokens[token] === "*") [star, resume] = [token++, at];
    else if (accepts(tokens[token], characters[at] ?? "")) [token, at] = [token + 1, at + 1];
    else if (star === -1) return false;
    else [token, at] = [star + 1, ++resume];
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
