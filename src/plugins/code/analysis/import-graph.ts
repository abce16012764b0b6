import { posix } from "node:path";
import { groupBy } from "../../../common/group-by.ts";
import { parentOf } from "../../../core/disk/paths.ts";
import type { Imported } from "../languages/language.ts";
import type { SourceFile } from "../parsing/source-file.ts";

export interface Dependency {
  readonly from: SourceFile;
  readonly to: SourceFile;
  readonly imported: Imported;
}

const SCRIPT_ENDINGS = [".ts", ".tsx", ".js", ".jsx", ".mjs", ".cjs", ".mts", ".cts"];

/** The imports that lead to another file of the tree, in the languages that import by path or module name. */
export function dependenciesOf(files: readonly SourceFile[]): Dependency[] {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const byName = groupBy(files, ({ path }) => posix.basename(path));
  const firstOf = (paths: readonly string[]) => paths.map((path) => byPath.get(posix.normalize(path))).find(Boolean);

  const pythonModule = ({ path }: SourceFile, module: string) => {
    const dots = /^\.*/.exec(module)?.[0].length ?? 0;
    const stem = module.slice(dots).replaceAll(".", "/");
    const spellings = (folder: string) => [`${folder}/${stem}.py`, `${folder}/${stem}/__init__.py`];
    if (dots > 0) return firstOf(spellings(`./${parentOf(path)}${"/..".repeat(dots - 1)}`));
    // Any folder that is not itself a package may be on the search path.
    const isRootFor = (file: SourceFile, tail: string) =>
      `/${file.path}`.endsWith(tail) &&
      !byPath.has(posix.join(`./${file.path.slice(0, 1 - tail.length)}`, "__init__.py"));
    const below = spellings("").flatMap(
      (tail) => byName.get(posix.basename(tail))?.filter((file) => isRootFor(file, tail)) ?? [],
    );
    return firstOf(spellings(".")) ?? below.find((file) => parentOf(file.path) === parentOf(path)) ?? below[0];
  };

  const resolve = (file: SourceFile, { module, member }: Imported) => {
    if (file.language === "Python") {
      const submodule = member && pythonModule(file, `${module}${module.endsWith(".") ? "" : "."}${member}`);
      return submodule || pythonModule(file, module);
    }
    const beside = `./${parentOf(file.path)}/${module}`;
    if (/^(C|C\+\+|CSS)$/.test(file.language)) return firstOf([beside, module, `include/${module}`]);
    if (!module.startsWith(".")) return undefined;
    const stem = beside.replace(/\.[cm]?jsx?$/, "");
    return firstOf([
      beside,
      `${beside}.rb`,
      ...SCRIPT_ENDINGS.flatMap((ending) => [stem + ending, `${beside}/index${ending}`]),
    ]);
  };

  return files.flatMap((from) =>
    from.outline.symbols.flatMap(({ imported }) => {
      const to = imported && resolve(from, imported);
      return imported && to && to !== from ? [{ from, to, imported }] : [];
    }),
  );
}

/**
 * Finds import cycles, as lists of paths. Every import that is part of some cycle appears in at least one of the lists.
 */
export function cyclesIn(dependencies: readonly Dependency[]): string[][] {
  const next = new Map(
    [...groupBy(dependencies, ({ from }) => from.path)].map(([path, own]) => [
      path,
      new Set(own.map(({ to }) => to.path)),
    ]),
  );
  // A file that imports nothing is on no cycle. Removing such files can leave others that import nothing, so repeat.
  for (let shrank = true; shrank; ) {
    shrank = false;
    for (const [path, targets] of next)
      if (![...targets].some((target) => next.has(target))) shrank = next.delete(path);
  }
  const cycles: string[][] = [];
  const covered = new Set<string>();
  for (const [start, targets] of next) {
    for (const target of targets) {
      if (covered.has(`${start}\0${target}`)) continue;
      const cameFrom = new Map([[target, start]]);
      for (const [path] of cameFrom) {
        if (cameFrom.has(start)) break;
        for (const onward of next.get(path) ?? []) if (!cameFrom.has(onward)) cameFrom.set(onward, path);
      }
      const rest: string[] = [];
      for (let path = cameFrom.get(start); path !== undefined && path !== start; path = cameFrom.get(path))
        rest.unshift(path);
      if (rest.length === 0) continue;
      const cycle = [start, ...rest];
      cycles.push(cycle);
      for (const [at, path] of cycle.entries()) covered.add(`${path}\0${cycle[at + 1] ?? start}`);
    }
  }
  return cycles;
}
