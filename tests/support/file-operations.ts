// Random work on a tree, and an account of the result that shares no code with Muse.
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import type { Random } from "./random.ts";

const NAMES = ["a", "b", "c", "build", "n.log", "é ~"];
const IGNORE_LISTS = [[], ["*.log"], ["build/"], ["b/", "*.log"], ["/a/"]];

/** Content and mode by path. */
export type Picture = Map<string, string>;

function walk(root: string, folder = ""): { path: string; isFolder: boolean }[] {
  return fs
    .readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => !name.startsWith(".muse"))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return [{ path, isFolder: entry.isDirectory() }, ...(entry.isDirectory() ? walk(root, path) : [])];
    });
}

function isIgnored(path: string, patterns: string[]): boolean {
  const names = path.split("/");
  return patterns.some((pattern) => {
    if (pattern === "*.log") return names.some((name) => name.endsWith(".log"));
    return pattern.startsWith("/")
      ? path.startsWith(pattern.slice(1))
      : names.slice(0, -1).includes(pattern.slice(0, -1));
  });
}

/** What a commit would record: the files that are in HEAD or are not ignored. */
export function fullScan(root: string, head: Picture): Picture {
  const patterns = fs.readFileSync(join(root, ".museignore"), "utf8").split("\n").filter(Boolean);
  const files = walk(root).filter(({ path, isFolder }) => !isFolder && (head.has(path) || !isIgnored(path, patterns)));
  // The ignore file is not the starter, so it is tracked.
  return new Map(
    [...files, { path: ".museignore" }].map(({ path }) => [
      path,
      `${fs.statSync(join(root, path)).mode & 0o100} ${fs.readFileSync(join(root, path))}`,
    ]),
  );
}

export function differences(head: Picture, now: Picture) {
  return {
    added: [...now.keys()].filter((path) => !head.has(path)).sort(),
    modified: [...now.keys()].filter((path) => head.has(path) && head.get(path) !== now.get(path)).sort(),
    deleted: [...head.keys()].filter((path) => !now.has(path)).sort(),
  };
}

/** Does one thing to the tree, and says what. */
export function randomFileOperation(root: string, random: Random): string {
  const entries = walk(root);
  const at = (path: string) => join(root, path);
  const anyPath = () => Array.from({ length: 1 + random.below(3) }, () => random.pick(NAMES)).join("/");
  const content = () => `take ${random.below(4)}\n`.repeat(1 + random.below(2));
  const file = random.pick(entries.filter(({ isFolder }) => !isFolder))?.path;
  const folder = random.pick(entries.filter(({ isFolder }) => isFolder))?.path;
  const put = (path: string) => {
    fs.mkdirSync(dirname(at(path)), { recursive: true });
    fs.writeFileSync(at(path), content());
  };
  const operations = {
    write: () => put(anyPath()),
    "write again": () => put(anyPath()),
    "same-size write with the mtime restored"() {
      const { mtime, atime, size } = fs.statSync(at(file));
      fs.writeFileSync(at(file), `take ${random.below(4)}\n`.repeat(size / 7));
      fs.utimesSync(at(file), atime, mtime);
    },
    "atomic save"() {
      fs.writeFileSync(`${at(file)}~`, content());
      fs.renameSync(`${at(file)}~`, at(file));
    },
    delete: () => fs.rmSync(at(random.chance(0.8) ? file : folder), { recursive: true }),
    "create folder": () => fs.mkdirSync(at(anyPath()), { recursive: true }),
    rename: () => fs.renameSync(at(random.chance(0.5) ? file : folder), at(anyPath())),
    "delete and recreate"() {
      fs.rmSync(at(folder), { recursive: true });
      put(`${folder}/${anyPath()}`);
    },
    "file replaced by a folder"() {
      fs.rmSync(at(file));
      put(`${file}/${random.pick(NAMES)}`);
    },
    "folder replaced by a file"() {
      fs.rmSync(at(folder), { recursive: true });
      put(folder);
    },
    chmod: () => fs.chmodSync(at(file), random.pick([0o644, 0o755])),
    "edit the ignore rules": () => fs.writeFileSync(at(".museignore"), random.pick(IGNORE_LISTS).join("\n")),
  };
  const name = random.pick(Object.keys(operations));
  try {
    operations[name]();
    return name;
  } catch {
    // The pick made no sense for this tree, as with a write below a file.
    return randomFileOperation(root, random);
  }
}
