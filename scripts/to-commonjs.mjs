import { transform } from "esbuild";

// Code also occurs inside strings, as in the plugin template, so only a piece's name and the file's end are trusted.
const PIECE = String.raw`("\./[\w-]+-[A-Z0-9]{8}\.cjs")`;
const NAMES_FROM_PIECE = new RegExp(String.raw`^import \{([^}]*)\} from ${PIECE};$`, "gm");
const WHOLE_PIECE = new RegExp(`^import ${PIECE};$`, "gm");
const PIECE_ON_DEMAND = new RegExp(String.raw`\bimport\(${PIECE}\)`, "g");
const EXPORTS = /(?<=\n)export \{([^}]*)\};\n$/;

/**
 * Rewrites one piece that esbuild split off. Left to itself, esbuild would put a getter behind every name that crosses
 * pieces, which costs each start and each call. Plain values do, since no exported name is ever assigned again.
 */
export async function toCommonJs(text, { isPublic, define }) {
  if (text.includes("__esm(")) throw new Error("A module is initialised late, so its exports cannot be copied.");
  const linked = text
    .replace(NAMES_FROM_PIECE, (_, names, piece) => `const {${names.replaceAll(" as ", ": ")}} = require(${piece});`)
    .replace(WHOLE_PIECE, "require($1);")
    .replace(PIECE_ON_DEMAND, "Promise.resolve(require($1))");
  const exportPlainly = (_, names) => `module.exports = {${names.replace(/(\S+) as ([\w$]+)/g, "$2: $1")}};`;
  const options = { format: "cjs", platform: "node", supported: { "dynamic-import": false }, define };
  return (await transform(isPublic ? linked : linked.replace(EXPORTS, exportPlainly), options)).code;
}
