// Bundles `src` into `dist`.
//
// Start-up time decides the shape. Node loads CommonJS much faster than ES modules, but esbuild splits code only for
// the latter; so each program is split as ES modules, and every piece is then rewritten as CommonJS.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { toCommonJs } from "./to-commonjs.mjs";

const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** On the start-up path, where loading a package file by file would show. All other dependencies stay outside. */
const BUNDLED = ["commander", "json-rpc-2.0", "picomatch", "smol-toml", "zod"];

const LIBRARIES = { client: "src/client/index.ts", plugin: "src/plugins/index.ts" };

/** The programs share no pieces, so that each loads as few files as it can. */
const PROGRAMS = [
  ...readdirSync(join(root, "src/bin")).map((file) => ({ [file.replace(".ts", "")]: `src/bin/${file}` })),
  ...Object.entries(LIBRARIES).map(([name, file]) => ({ [name]: file })),
];

/** commander loads `child_process` for a feature that Muse does not use, at a cost of milliseconds in every run. */
const withoutSubprocesses = {
  name: "commander-without-subprocesses",
  setup(builder) {
    builder.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes("/commander/") ? { path: "child_process", namespace: "unused" } : null,
    );
    builder.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "module.exports = {};" }));
  },
};

const stamp = JSON.stringify({ version: manifest.version, time: Date.now() });

async function bundle(entryPoints) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints,
    outdir: dist,
    chunkNames: `${Object.keys(entryPoints)[0]}-[name]-[hash]`,
    outExtension: { ".js": ".cjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20.19",
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name)),
    define: { "import.meta.dirname": "__dirname" },
    plugins: [withoutSubprocesses],
    write: false,
  });
  for (const { path, text } of outputFiles) {
    const isPublic = basename(path, ".cjs") in LIBRARIES;
    writeFileSync(path, await toCommonJs(text, { isPublic, define: { MUSE_BUILD: stamp } }));
  }
}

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
await Promise.all([...PROGRAMS.map(bundle), bundlePage()]);
chmodSync(join(dist, "muse.cjs"), 0o755);
writeFileSync(join(dist, "BUNDLED-LICENCES.txt"), BUNDLED.map(licenceOf).join("\n\n"));
