import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";

/**
 * Rewrites the CLI's pieces as `src/client/cli/compiled.ts` loads them: each file is a table of functions, with its
 * bytecode beside it. The first file holds all that `muse status` needs, which is most of what any command does.
 */
export function compileCli(dist) {
  const names = readdirSync(dist).filter((file) => /^cli\b.*\.cjs$/.test(file));
  const sources = new Map(names.map((name) => [`./${name}`, readFileSync(join(dist, name), "utf8")]));
  const first = new Set([...sources.keys()].filter((name) => /^\.\/cli(\.cjs$|-status-)/.test(name)));
  for (const name of first) {
    for (const [, needed] of sources.get(name).matchAll(/^(?:.*\} = )?require\("(\.\/[^"]+)"\);$/gm)) first.add(needed);
  }
  for (const name of sources.keys()) {
    const filename = join(dist, name);
    rmSync(filename);
    if (first.has(name) && name !== "./cli.cjs") continue;
    const entry = (piece) =>
      `${JSON.stringify(piece)}: function (exports, require, module, __dirname) {\n${sources.get(piece)}}`;
    const source = `({${(first.has(name) ? [...first] : [name]).map(entry).join(",\n")}})`;
    // Every function is compiled now, and not when first called. The bytecode is saved under the usual flags.
    setFlagsFromString("--no-lazy");
    const script = new Script(source, { filename });
    setFlagsFromString("--lazy");
    writeFileSync(filename, source);
    writeFileSync(`${filename}.bin`, script.createCachedData());
  }
}
