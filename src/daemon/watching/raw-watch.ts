import { FSWatcher } from "chokidar";
import { isPlainObject } from "../../core/disk/documents.ts";

export interface RawEvent {
  /** The watched folder. */
  readonly folder: string;
  /** Null where the system does not say which entry changed. */
  readonly name: string | null;
  /** Something was created, removed or moved, and not just written to. */
  readonly renamed: boolean;
}

export interface RawListener {
  event(event: RawEvent): void;
  ready(): void;
  error(error: unknown): void;
}

/**
 * Watches the folders that `wanted` accepts, starting from `roots`. Only `raw` events are used: chokidar's own come
 * late, are throttled, and are dropped when the mtime is unchanged. It hides no name and follows no link.
 */
export function watchRaw(
  roots: readonly string[],
  wanted: (path: string) => boolean,
  depth: number | undefined,
  listener: RawListener,
): FSWatcher {
  const options = { depth, atomic: false, followSymlinks: false, awaitWriteFinish: false, ignoreInitial: true };
  const watcher = new FSWatcher({ ...options, backend: "native", ignored: (path) => !wanted(path) });
  return watcher
    .add([...roots])
    .on("raw", (kind, name, details) => {
      const folder = isPlainObject(details) ? details.watchedPath : undefined;
      if (typeof folder === "string") listener.event({ folder, name: name || null, renamed: kind === "rename" });
    })
    .on("ready", () => listener.ready())
    .on("error", (error) => listener.error(error));
}
