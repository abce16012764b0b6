// Makes a git history of merges from real source. Each file as published is the recorded result of one merge, and
// the base and the sides are that file with some of it taken back. Muse's own parser has no part in this.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { extname, join } from "node:path";

const FILES_PER_MERGE = 10;
const OPENS_BLOCK = /^(\s*)(export )?(async )?(function\*? )?(?!if|for|while|switch|catch)\w+ ?\(.*\).* \{$/;

/** The imports and the functions of a file, as ranges of lines. */
function rangesOf(lines) {
  const ranges = [];
  for (let at = 0; at < lines.length; at++) {
    const indent = OPENS_BLOCK.exec(lines[at])?.[1];
    const last = indent === undefined ? -1 : lines.indexOf(`${indent}}`, at);
    if (last === -1 && !/^(import .* from |(const|var) \w+ = require\().*;$/.test(lines[at])) continue;
    let first = at;
    while (last !== -1 && /^\s*(\/[/*]|\*|$)/.test(lines[first - 1] ?? "x")) first--;
    at = Math.max(at, last);
    ranges.push([first, at]);
  }
  return ranges;
}

/** Null for a file with too little in it. */
function versionsOf(text, random) {
  const lines = text.split("\n");
  const ranges = rangesOf(lines);
  const statements = lines.flatMap((line, at) => (/^\s+(return|const|let) \w+.*;$/.test(line) ? at : []));
  if (ranges.length < 4 || statements.length < 4) return null;
  const versions = { base: [...lines], ours: [...lines], theirs: [...lines] };
  const add = (side, [first, last]) => {
    for (const other of ["base", side === "ours" ? "theirs" : "ours"]) versions[other].fill(null, first, last + 1);
  };
  const rewrite = (at, suffixes) => {
    for (const [side, suffix] of Object.entries(suffixes))
      versions[side][at] = lines[at].replace(/(return|const|let) \w+/, `$&${suffix}`);
  };
  // Additions at one place, at two, or none; then edits to two statements, which are now and then the same one.
  const [kind, at] = [random(4), random(ranges.length - 1)];
  const other = kind === 0 ? at + 1 : random(ranges.length);
  if (kind < 3 && other !== at) {
    add("ours", ranges[at]);
    add("theirs", ranges[other]);
  }
  const shared = statements.filter((line) => versions.base[line] !== null);
  if (shared.length === 0) return null;
  const ours = shared[random(shared.length)];
  const theirs = random(5) === 0 ? ours : shared[random(shared.length)];
  rewrite(ours, { base: "Old", theirs: ours === theirs ? "Rival" : "Old" });
  if (ours !== theirs) rewrite(theirs, { base: "Old", ours: "Old" });
  const texts = Object.entries(versions).map(([side, own]) => [side, own.filter((line) => line !== null).join("\n")]);
  return { ...Object.fromEntries(texts), merged: text };
}

function* sourcesBelow(folder, random) {
  const paths = readdirSync(folder, { recursive: true })
    .filter((path) => /\.([cm]?js|ts)$/.test(path))
    .sort();
  while (paths.length > 0) {
    const path = join(folder, paths.splice(random(paths.length), 1)[0]);
    const stats = statSync(path);
    if (stats.isFile() && stats.size > 1000 && stats.size < 60_000) yield path;
  }
}

/** Fills an empty git repository. */
export function makeMerges(root, files, env) {
  let seed = 6;
  const random = (below) => {
    seed = (Math.imul(seed, 1103515245) + 12345) >>> 0;
    return (seed >>> 8) % below;
  };
  const cases = [];
  for (const path of sourcesBelow(realpathSync(join(import.meta.dirname, "../../node_modules")), random)) {
    const versions = versionsOf(readFileSync(path, "utf8"), random);
    if (versions !== null && cases.push({ name: `${cases.length}${extname(path)}`, ...versions }) === files) break;
  }
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  let stream = "";
  for (let mark = 0; cases.length > 0; mark += 4) {
    const batch = cases.splice(0, FILES_PER_MERGE);
    const parents = {
      base: mark > 0 ? [mark] : [],
      ours: [mark + 1],
      theirs: [mark + 1],
      merged: [mark + 2, mark + 3],
    };
    for (const [at, [side, from]] of Object.entries(parents).entries()) {
      stream += `commit refs/heads/main\nmark :${mark + at + 1}\ncommitter bench <bench@example.invalid> ${1e9 + mark + at} +0000\n${data(side)}`;
      stream += from.map((parent, index) => `${index === 0 ? "from" : "merge"} :${parent}\n`).join("");
      stream += batch.map((one) => `M 100644 inline ${one.name}\n${data(one[side])}`).join("");
    }
  }
  const { status, stderr } = spawnSync("git", ["fast-import", "--quiet"], { cwd: root, env, input: stream });
  if (status !== 0) throw new Error(`git fast-import failed: ${stderr}`);
}
