import { childOf } from "../disk/paths.ts";

/** A map from paths to values, grouped by folder so that all of a folder's values can be dropped at once. */
export class PathTable<Value> {
  readonly #folders = new Map<string, Map<string, Value>>();

  set(folder: string, name: string, value: Value): void {
    this.#folders.set(folder, (this.#folders.get(folder) ?? new Map<string, Value>()).set(name, value));
  }

  delete(folder: string, name: string): void {
    this.#folders.get(folder)?.delete(name);
  }

  hasFolder(folder: string): boolean {
    return this.#folders.has(folder);
  }

  deleteFolder(folder: string): void {
    this.#folders.delete(folder);
  }

  entries(): [path: string, value: Value][] {
    return [...this.#folders].flatMap(([folder, names]) =>
      [...names].map(([name, value]): [string, Value] => [childOf(folder, name), value]),
    );
  }
}
