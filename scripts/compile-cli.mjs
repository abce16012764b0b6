// Saves V8's bytecode beside each piece of the built CLI, for `src/client/cli/compiled.ts` to load.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";

const dist = join(import.meta.dirname, "../dist");

for (const name of readdirSync(dist).filter((file) => /^cli\b.*\.cjs$/.test(file))) {
  const filename = join(dist, name);
  const source = `(function (exports, require, module, __dirname) {${readFileSync(filename, "utf8")}\n})`;
  // Every function is compiled now, and not when first called. The bytecode is saved under the usual flags.
  setFlagsFromString("--no-lazy");
  const script = new Script(source, { filename });
  setFlagsFromString("--lazy");
  writeFileSync(`${filename}.bin`, script.createCachedData());
}
