import { existsSync, readFileSync } from "node:fs";
import { Script } from "node:vm";

const loaded = new Map<string, { exports: unknown }>();

/** `scripts/compile-cli.mjs` compiles the same text. */
const asFunction = (source: string) => `(function (exports, require, module, __dirname) {${source}\n})`;

/**
 * `require` for the CLI's own pieces, with the bytecode that the build saved beside each. Finding and compiling them
 * would otherwise be a third of what a command adds to Node's start. V8 passes over bytecode of another version.
 */
export function loadCompiled(name: string): unknown {
  if (!name.startsWith("./")) return require(name);
  let piece = loaded.get(name);
  if (piece === undefined) {
    piece = { exports: {} };
    loaded.set(name, piece);
    const filename = import.meta.dirname + name.slice(1);
    const cachedData = existsSync(`${filename}.bin`) ? readFileSync(`${filename}.bin`) : undefined;
    const script = new Script(asFunction(readFileSync(filename, "utf8")), { filename, cachedData });
    script.runInThisContext()(piece.exports, loadCompiled, piece, import.meta.dirname);
  }
  return piece.exports;
}
