// Checks the structure of `src`: which folder may import which, and what some folders must not use.
import { join } from "node:path";
import { findCircles } from "./imports/circles.mjs";
import { findLayerViolations } from "./imports/layers.mjs";
import { readSources } from "./imports/sources.mjs";

/** What each top-level folder may import besides `common`. Those under `types` only with `import type`. */
const TOP_LEVEL = {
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

/** Text that the listed top-level folders must not contain. */
const FORBIDDEN = [
  // This code runs in the daemon on behalf of many callers, so it must take nothing from its own process.
  {
    folders: ["common", "core", "plugins", "cli"],
    pattern: /\bprocess\.(env|cwd|exit|stdin|stdout|stderr|argv)\b|\bconsole\./,
  },
  // The engine knows no domain. "code" is also an ordinary word, so it counts only as the value of a domain.
  { folders: ["core"], pattern: /\b(midi|musicxml|scaffold)\b|\bdomain\W+"code"/i },
];

/** Folders that implement an interface which all others use, each with the places that may import it. */
const HIDDEN = {
  "core/store/loose/": ["core/store/open.ts", "core/store/compact/"],
  "core/store/compact/": ["core/store/open.ts"],
};

export function findViolations(source) {
  return readSources(source).flatMap((file) => {
    const folder = file.path.split("/")[0];
    if (!(folder in TOP_LEVEL)) return [`${file.path}: ${folder} is not a layer`];
    const problems = [...wrongImports(folder, file), ...forbiddenText(folder, file)];
    return problems.map((problem) => `${file.path}: ${problem}`);
  });
}

function* wrongImports(folder, { path, imports }) {
  const { values, types } = TOP_LEVEL[folder];
  for (const { target, typeOnly } of imports) {
    const other = target.split("/")[0];
    const allowed = [folder, "common", ...values, ...(typeOnly ? types : [])];
    if (!allowed.includes(other)) yield `${folder} may not import ${other}`;
    for (const [hidden, entries] of Object.entries(HIDDEN)) {
      if (target.startsWith(hidden) && ![hidden, ...entries].some((place) => path.startsWith(place)))
        yield `only ${entries.join(" and ")} may import ${hidden}`;
    }
  }
}

function* forbiddenText(folder, { text }) {
  for (const { folders, pattern } of FORBIDDEN) {
    const found = folders.includes(folder) && pattern.exec(text);
    if (found) yield `${folder} may not use ${found[0]}`;
  }
}

if (process.argv[1] === import.meta.filename) {
  const source = join(import.meta.dirname, "../src");
  const problems = [...findViolations(source), ...findLayerViolations(source), ...findCircles(source)];
  console.log(problems.join("\n") || "Imports go one way.");
  process.exitCode = problems.length > 0 ? 1 : 0;
}
