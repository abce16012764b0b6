import { transform } from "esbuild";

const NAMES_FROM_PIECE = /^import \{([^}]*)\} from ("\.\/[^"]+");$/gm;
const WHOLE_PIECE = /^import ("\.\/[^"]+");$/gm;
const PIECE_ON_DEMAND = /\bimport\(("\.\/[^"]+")\)/g;
const EXPORTS = /^export \{([^}]*)\};$/m;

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
