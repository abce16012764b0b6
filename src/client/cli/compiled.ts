import { existsSync, readFileSync } from "node:fs";
import { Script } from "node:vm";

type Piece = (exports: unknown, load: typeof loadPiece, module: { exports: unknown }, folder: string) => void;

const loaded = new Map<string, { exports: unknown }>();
const pieces = new Map<string, Piece>();

/** Reads a file that `scripts/compile-cli.mjs` packed. V8 passes over bytecode that another version of it made. */
function unpack(name: string): void {
  const filename = `${import.meta.dirname}/${name}`;
  const cachedData = existsSync(`${filename}.bin`) ? readFileSync(`${filename}.bin`) : undefined;
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
  for (const [key, piece] of Object.entries<Piece>(script.runInThisContext())) pieces.set(key, piece);
}

/**
 * `require` for the CLI's own pieces, from their bytecode. Finding and compiling them would otherwise be a third of
 * what a command adds to Node's start.
 */
export function loadPiece(name: string): unknown {
  if (!name.startsWith("./")) return require(name);
  let module = loaded.get(name);
  if (module === undefined) {
    if (!pieces.has(name)) unpack(name);
    module = { exports: {} };
    loaded.set(name, module);
    pieces.get(name)?.(module.exports, loadPiece, module, import.meta.dirname);
  }
  return module.exports;
}
