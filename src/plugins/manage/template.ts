/** The files of a new plugin. `name` has passed `checkDomainName`, so it needs no quoting. */
export function pluginTemplate(name: string): Record<string, string> {
  const manifest = {
    name: `muse-domain-${name}`,
    version: "0.1.0",
    type: "module",
    main: "plugin.js",
    scripts: { test: "node --test plugin.test.js" },
    muse: { domain: name, extensions: [`.${name}`] },
  };
  return {
    "package.json": `${JSON.stringify(manifest, null, 2)}\n`,
    "plugin.js": plugin(name),
    "format.js": FORMAT,
    "plugin.test.js": test(name),
    ".gitignore": "node_modules/\n",
  };
}

const plugin = (name: string) => `import { applyKeyed, diffKeyed, mergeKeyed, transformKeyed } from "muse-vcs/plugin";
import { combine, format, NOUN, parse } from "./format.js";

// A state is a Map from the name of each thing in a file to its value. format.js says what those are.
const rules = { dimension: \`\${NOUN}s\`, combine };

/** @type {import("muse-vcs/plugin").DomainPlugin} */
export default {
  name: "${name}",
  schema: {
    description: \`Files of named \${NOUN}s.\`,
    version: "0.1.0",
    topLevel: "map",
    dimensions: [{ name: rules.dimension, description: \`The \${NOUN}s, by name\` }],
  },
  deserialize: (bytes) => parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes)),
  serialize: (state) => new TextEncoder().encode(format(state)),
  empty: () => new Map(),
  diff: (before, after) => diffKeyed(before, after, NOUN),
  apply: applyKeyed,
  merge: (base, ours, theirs, options) => mergeKeyed(base, ours, theirs, options, rules),
  transform: (base, ours, theirs, options) => transformKeyed(base, ours, theirs, options, rules),
};
`;

const FORMAT = String.raw`// The file format: a line of "name = value" for each record. Replace it with your own.

export const NOUN = "record";

/** Throw for anything that format could not write back. Muse then treats the file as plain text. */
export function parse(text) {
  const records = new Map();
  for (const [at, line] of text.split(/\r?\n/).entries()) {
    if (line.trim() === "") continue;
    const [, name, value] = /^\s*([^=\s][^=]*)=(.*)$/.exec(line)?.map((part) => part.trim()) ?? [];
    if (name === undefined) throw new Error("line " + (at + 1) + ' is not "name = value"');
    if (records.has(name)) throw new Error(name + " appears twice");
    records.set(name, value);
  }
  return records;
}

export function format(records) {
  return [...records].map(([name, value]) => name + " = " + value + "\n").join("");
}

/** Merges within a value that both sides changed: give { value }, or null for a conflict. */
export function combine(base, ours, theirs) {
  return null;
}
`;

const test = (name: string) => String.raw`import assert from "node:assert/strict";
import { test } from "node:test";
import { checkConformance } from "muse-vcs/plugin";
import plugin from "./plugin.js";

test("the plugin keeps the laws that Muse relies on", async () => {
  // A file, and then edits of it. Every two edits are merged.
  const versions = [
    "tempo = 120\nkey = C\n",
    "tempo = 96\nkey = C\n",
    "tempo = 140\nkey = C\n",
    "tempo = 120\nkey = D\nmeter = 3/4\n",
    "key = C\n",
  ];
  assert.deepEqual(await checkConformance(plugin, [{ path: "sample.${name}", versions }]), []);
});
`;
