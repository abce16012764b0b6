// Bundles each program and library of `src` into one CommonJS file in `dist`, which Node loads faster than ES modules.
// A module that is imported on demand stays in the file, and is evaluated on first use.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** Loading these file by file would show in the start-up time or the daemon's memory. All others stay outside. */
const BUNDLED = [
  "chokidar",
  "commander",
  "fossil-delta",
  "json-rpc-2.0",
  "pako",
  "picomatch",
  "readdirp",
  "smol-toml",
  "zod",
];

const LIBRARIES = { client: "src/client/index.ts", plugin: "src/plugins/index.ts" };

const PROGRAMS = Object.fromEntries(
  readdirSync(join(root, "src/bin")).map((file) => [file.replace(".ts", ""), `src/bin/${file}`]),
);

const stamp = JSON.stringify({ version: manifest.version, time: Date.now() });

/** The client needs zod only for MCP, whose SDK loads it from outside anyway. */
const isBundled = (dependency, program) =>
  BUNDLED.includes(dependency) && !(dependency === "zod" && program === "in-client");

const bundle = ([program, file]) =>
  build({
    absWorkingDir: root,
    entryPoints: { [program]: file },
    outdir: dist,
    outExtension: { ".js": ".cjs" },
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20.19",
    // Reading and compiling a bundle is a good part of a start. Names stay, for the stack traces in the log.
    minifyWhitespace: true,
    lineLimit: 400,
    supported: { "dynamic-import": false },
    external: Object.keys(manifest.dependencies).filter((name) => !isBundled(name, program)),
    define: { "import.meta.dirname": "__dirname", MUSE_BUILD: stamp },
  });

/** What the daemon serves to `muse ui`. */
const bundlePage = () =>
  build({
    absWorkingDir: root,
    entryPoints: ["src/client/page/served/*"],
    outdir: join(dist, "pages"),
    bundle: true,
    format: "esm",
    target: "es2023",
    loader: { ".html": "copy", ".svg": "copy" },
  });

function licenceOf(name) {
  const folder = join(root, "node_modules", name);
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${readFileSync(join(folder, file), "utf8")}`;
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
await Promise.all([...Object.entries({ ...PROGRAMS, ...LIBRARIES }).map(bundle), bundlePage()]);
chmodSync(join(dist, "muse.cjs"), 0o755);
writeFileSync(join(dist, "BUNDLED-LICENCES.txt"), BUNDLED.map(licenceOf).join("\n\n"));
