import { defined } from "../../common/defined.ts";
import { comparePaths, sortedPaths } from "../disk/paths.ts";
import { hashOfChunks } from "./ids.ts";

/**
 * Object ids by path, in no particular order. It is a `Map` and never a plain object, because `__proto__` is a legal
 * file name.
 */
export type Manifest = ReadonlyMap<string, string>;

/** A path's new object id. Null removes the path. */
export type ManifestEdit = readonly [path: string, id: string | null];

const PAGE_ENTRIES = 256;
const NEEDS_ESCAPE = /[^ !#-[\]-~]/;
/** JavaScript's order differs from code point order only between two strings that both hold one of these. */
const HIGH_UNIT = /[\ud800-\uffff]/;

/**
 * A run of entries in hashing order. It caches its hash input and its JSON. A page is never empty and never changes.
 */
class Page {
  #hashed: Buffer | undefined;
  #json: Buffer | undefined;

  constructor(
    readonly paths: readonly string[],
    readonly ids: readonly string[],
  ) {}

  /** Each entry starts with the separator, which the first page has to drop. */
  get hashed(): Buffer {
    this.#hashed ??= Buffer.from(this.paths.map((path, at) => `\0${path}\0${this.ids[at]}`).join(""));
    return this.#hashed;
  }

  get json(): Buffer {
    const quote = (text: string) => (NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`);
    this.#json ??= Buffer.from(this.paths.map((path, at) => `,\n${quote(path)}:"${this.ids[at]}"`).join(""));
    return this.#json;
  }
}

function paginate(paths: readonly string[], idOf: (path: string) => string): Page[] {
  const pages = [];
  const length = Math.ceil(paths.length / Math.ceil(paths.length / PAGE_ENTRIES));
  for (let at = 0; at < paths.length; at += length) {
    const slice = paths.slice(at, at + length);
    pages.push(new Page(slice, slice.map(idOf)));
  }
  return pages;
}

/** The last index whose path is not after `path`, or 0. */
function search(length: number, pathAt: (at: number) => string | undefined, path: string): number {
  const plain = !HIGH_UNIT.test(path);
  let [low, high] = [0, length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    const other = defined(pathAt(middle));
    if (plain ? other <= path : comparePaths(other, path) <= 0) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * A manifest whose versions share their unchanged pages. Python's snapshots are flat, so each has to be hashed and
 * written whole. Sharing makes the rest (editing, comparing, sorting and serialising) cost only as much as what
 * changed.
 */
export class PagedManifest implements Manifest {
  static readonly EMPTY = new PagedManifest([]);
  readonly size: number;
  #id: string | undefined;

  private constructor(private readonly pages: readonly Page[]) {
    this.size = pages.reduce((sum, page) => sum + page.paths.length, 0);
  }

  static of(paths: Iterable<string>, idOf: (path: string) => string): PagedManifest {
    return new PagedManifest(paginate(sortedPaths(paths), idOf));
  }

  static from(manifest: Manifest): PagedManifest {
    return manifest instanceof PagedManifest
      ? manifest
      : PagedManifest.of(manifest.keys(), (path) => defined(manifest.get(path)));
  }

  get(path: string): string | undefined {
    const page = this.pages[this.#pageFor(path)];
    const at = search(page?.paths.length ?? 0, (index) => page?.paths[index], path);
    return page?.paths[at] === path ? page.ids[at] : undefined;
  }

  has(path: string): boolean {
    return this.get(path) !== undefined;
  }

  /** Whether any path lies below this folder. */
  hasFolder(folder: string): boolean {
    const prefix = `${folder}/`;
    const page = this.#pageFor(prefix);
    const paths = this.pages[page]?.paths ?? [];
    const at = search(paths.length, (index) => paths[index], prefix);
    // The search ends on the first such path, or just before it.
    return [paths[at], paths[at + 1] ?? this.pages[page + 1]?.paths[0]].some((path) => path?.startsWith(prefix));
  }

  /** Later edits win. */
  edited(edits: Iterable<ManifestEdit>): PagedManifest {
    const touched = new Map<number, Map<string, string>>();
    for (const [path, id] of edits) {
      const at = this.#pageFor(path);
      const page = this.pages[at];
      const entries = touched.get(at) ?? new Map(page?.paths.map((other, index) => [other, defined(page.ids[index])]));
      touched.set(at, entries);
      if (id === null) entries.delete(path);
      else entries.set(path, id);
    }
    const pages = Array.from({ length: Math.max(1, this.pages.length) }, (_, at) => {
      const entries = touched.get(at);
      return entries === undefined
        ? (this.pages[at] ?? [])
        : paginate(sortedPaths(entries.keys()), (path) => defined(entries.get(path)));
    });
    return new PagedManifest(pages.flat());
  }

  /** The paths whose ids differ, or that only one side has. Pages that both share are not looked at. */
  differences(other: PagedManifest): string[] {
    const unshared = (own: readonly Page[], others: readonly Page[]) => {
      const shared = new Set(others);
      const pages = own.filter((page) => !shared.has(page));
      return { paths: flat(pages.map(({ paths }) => paths)), ids: flat(pages.map(({ ids }) => ids)) };
    };
    const [a, b] = [unshared(this.pages, other.pages), unshared(other.pages, this.pages)];
    // Both lists are sorted, so one pass that always advances the smaller path lines them up.
    const found = [];
    let [x, y] = [0, 0];
    while (x < a.paths.length && y < b.paths.length) {
      const [left, right] = [defined(a.paths[x]), defined(b.paths[y])];
      if (left === right) {
        if (a.ids[x] !== b.ids[y]) found.push(left);
        x++;
        y++;
      } else if (comparePaths(left, right) < 0) {
        found.push(left);
        x++;
      } else {
        found.push(right);
        y++;
      }
    }
    return found.concat(a.paths.slice(x), b.paths.slice(y));
  }

  /** The id of the snapshot that holds it. */
  get id(): string {
    this.#id ??= hashOfChunks(this.hashedBytes());
    return this.#id;
  }

  /** The bytes that are hashed to give the snapshot's id. */
  hashedBytes(): Buffer[] {
    return this.pages.map(({ hashed }, at) => hashed.subarray(at === 0 ? 1 : 0));
  }

  /** The members of its JSON object. */
  jsonBytes(): Buffer[] {
    return this.pages.map(({ json }, at) => json.subarray(at === 0 ? 1 : 0));
  }

  forEach(each: (id: string, path: string, manifest: Manifest) => void): void {
    for (const [path, id] of this) each(id, path, this);
  }

  *entries(): MapIterator<[string, string]> {
    for (const { paths, ids } of this.pages)
      for (let at = 0; at < paths.length; at++) yield [defined(paths[at]), defined(ids[at])];
  }

  keys(): MapIterator<string> {
    return flat(this.pages.map(({ paths }) => paths)).values();
  }

  values(): MapIterator<string> {
    return flat(this.pages.map(({ ids }) => ids)).values();
  }

  [Symbol.iterator](): MapIterator<[string, string]> {
    return this.entries();
  }

  #pageFor(path: string): number {
    return search(this.pages.length, (at) => this.pages[at]?.paths[0], path);
  }
}

/** Many times quicker than `Array.prototype.flat`. */
function flat(lists: readonly (readonly string[])[]): string[] {
  const all = [];
  for (const list of lists) all.push(...list);
  return all;
}
