import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const IMPORT = /\b(?:import|export)(\s+type\b)?[^;"']*?\bfrom\s+"(\.[^"]*)"|\bimport\s*\(?\s*"(\.[^"]*)"/g;

/** Every TypeScript file in a folder of `source`, with its relative imports. All paths count from `source`. */
export function readSources(source) {
  const paths = readdirSync(source, { recursive: true }).filter((path) => /\/.*\.ts$/.test(path));
  return paths.sort().map((path) => {
    const text = readFileSync(join(source, path), "utf8");
    const imports = [...text.matchAll(IMPORT)].map(([, typeOnly, from, dynamic]) => ({
      target: join(dirname(path), from ?? dynamic),
      typeOnly: typeOnly !== undefined,
    }));
    return { path, text, imports };
  });
}
