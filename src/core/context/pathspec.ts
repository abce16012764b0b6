import { relative } from "node:path";
import { defined } from "../../common/defined.ts";
import { fnmatch } from "../../common/fnmatch.ts";
import { statIfPresent } from "../disk/files.ts";
import { foldersAbove, isWithin } from "../disk/paths.ts";
import { refusal } from "../errors.ts";
import { PagedManifest } from "../model/manifest.ts";
import { readHead } from "../repository/refs.ts";
import { type OperationContext, pathFromRoot } from "./operation-context.ts";

type Place = Pick<OperationContext, "repo" | "caller">;

/** git's prefixes: `:!` and `:^` exclude, `:/` counts from the root, and `:(...)` spells such things out. */
const MAGIC = /^:(?:([!^/]+)|\(([^)]*)\))(.*)$/s;

/**
 * Returns a test for paths, from the files, folders or globs that the user typed, relative to their folder. If they
 * typed nothing, or only exclusions, `otherwise` is selected: by default everything.
 */
export function pathspec(ctx: Place, typed: readonly string[] = [], otherwise?: string): (path: string) => boolean {
  const items = typed.map((text) => readMagic(ctx, text));
  const texts = (excludes: boolean) => items.filter((item) => item.excludes === excludes).map(({ text }) => text);
  const wanted = texts(false);
  if (wanted.length === 0 && otherwise !== undefined) wanted.push(otherwise);
  const [included, excluded] = [anyOf(ctx, wanted), anyOf(ctx, texts(true))];
  return (path) => (wanted.length === 0 || included(path)) && !excluded(path);
}

/** Parses such a prefix. If a file really has that name, the file is what is meant. */
function readMagic({ repo, caller }: Place, typed: string): { text: string; excludes: boolean } {
  const [, signs = "", spelled, rest] = MAGIC.exec(typed) ?? [];
  if (rest === undefined || statIfPresent(`${caller.cwd}/${typed}`) !== undefined)
    return { text: typed, excludes: false };
  const words = spelled?.split(",") ?? [...signs].map((sign) => (sign === "/" ? "top" : "exclude"));
  if (words.some((word) => word !== "top" && word !== "exclude")) {
    throw refusal(
      "usage",
      `${typed} asks for pathspec magic that Muse lacks.`,
      "Use :!PATH to exclude, or :/PATH from the root.",
    );
  }
  const text = words.includes("top") ? relative(caller.cwd, `${repo.root}/${rest}`) : rest;
  return { text, excludes: words.includes("exclude") };
}

function anyOf(ctx: Place, typed: readonly string[]): (path: string) => boolean {
  const specs = typed.map((text) => pathFromRoot(ctx, text));
  const globs = specs
    .filter((spec, at) => /[*?[]/.test(defined(typed[at])) && !exists(ctx, spec))
    .map((spec) => globOf(ctx, spec));
  return (path) => specs.some((spec) => isWithin(path, spec)) || globs.some((glob) => fnmatch(glob, path));
}

/** A name such as `[id]` that is on disk or in HEAD means itself, and not also `i` and `d`. */
function exists({ repo }: Place, path: string): boolean {
  if (statIfPresent(`${repo.root}/${path}`) !== undefined) return true;
  const files = PagedManifest.from(repo.treeOf(readHead(repo).commitId).files);
  return files.has(path) || files.hasFolder(path);
}

/** Builds a glob in which the caller's own folders are matched literally, even if one is called `Song [final]`. */
function globOf(ctx: Place, spec: string): string {
  const here = `${relative(ctx.repo.root, ctx.caller.cwd)}/`;
  const shared = foldersAbove(here).findLast((folder) => isWithin(spec, folder)) ?? "";
  return shared.replace(/[*?[]/g, "[$&]") + spec.slice(shared.length);
}

/**
 * Whether an operand names something on disk or in HEAD. As in git, such an operand is a path if it is not a revision.
 */
export function namesAPath(ctx: Place, typed: string): boolean {
  if (statIfPresent(`${ctx.repo.root}/${pathFromRoot(ctx, typed)}`) !== undefined) return true;
  return [...ctx.repo.treeOf(readHead(ctx.repo).commitId).files.keys()].some(pathspec(ctx, [typed]));
}
