// Enforces which folder of `src` may import which, and what the engine and the CLI must stay clear of.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";

/** `types` may be imported with `import type` only. */
const LAYERS = {
  common: { values: [], types: [] },
  core: { values: [], types: [] },
  plugins: { values: ["core"], types: [] },
  rpc: { values: [], types: ["core"] },
  cli: { values: ["rpc"], types: [] },
  daemon: { values: ["rpc", "cli", "core", "plugins"], types: [] },
  client: { values: ["rpc", "cli"], types: [] },
  hub: { values: ["core", "plugins"], types: [] },
  bin: { values: ["core", "plugins", "rpc", "cli", "daemon", "client", "hub"], types: [] },
};

const IMPORT = /\b(?:import|export)(\s+type\b)?[^;"']*?\bfrom\s+"(\.[^"]*)"|\bimport\s*\(?\s*"(\.[^"]*)"/g;
const AMBIENT = /\bprocess\.(env|cwd|exit|stdin|stdout|stderr|argv)\b|\bconsole\./;

export function findViolations(source) {
  const files = readdirSync(source, { recursive: true }).filter((file) => /\/.*\.ts$/.test(file));
  return files.flatMap((file) => {
    const layer = file.split("/")[0];
    if (!(layer in LAYERS)) return [`${file}: ${layer} is not a layer`];
    const text = readFileSync(join(source, file), "utf8");
    const problems = [...text.matchAll(IMPORT)].flatMap(([, typeOnly, from, bare]) => {
      const target = relative(source, resolve(source, dirname(file), from ?? bare)).split("/")[0];
      const { values, types } = LAYERS[layer];
      const allowed =
        target === layer || target === "common" || values.includes(target) || (typeOnly && types.includes(target));
      return allowed ? [] : [`${file}: ${layer} may not import ${target}`];
    });
    const ambient = ["core", "plugins", "cli"].includes(layer) && AMBIENT.exec(text);
    return ambient ? [...problems, `${file}: ${layer} may not use ${ambient[0]}`] : problems;
  });
}

if (process.argv[1] === import.meta.filename) {
  const violations = findViolations(join(import.meta.dirname, "../src"));
  console.log(violations.join("\n") || "Imports go one way.");
  process.exitCode = violations.length > 0 ? 1 : 0;
}
