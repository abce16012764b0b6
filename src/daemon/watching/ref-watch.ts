import { isWithin } from "../../core/disk/paths.ts";
import type { Repository } from "../../core/repository/repository.ts";
import type { EventQueue } from "./event-queue.ts";

/**
 * Watches refs, only so that subscribers hear when Python moves one. Answers always read the refs themselves. Returns a
 * function that stops watching.
 */
export function watchRefs(repo: Repository, queue: EventQueue, wake: () => void): () => void {
  const roots = [...new Set([repo.ownDir, repo.sharedDir])];
  const areas = roots.flatMap((root) => ["refs", "remotes", "code"].map((name) => `${root}/${name}`));
  const ignored = (path: string) => !roots.includes(path) && !areas.some((area) => isWithin(path, area));
  const options = { depth: 16, atomic: false, followSymlinks: false, ignoreInitial: true };
  // Loaded on first use, since most daemons have no subscriber.
  const watcher = import("chokidar").then(({ FSWatcher }) =>
    new FSWatcher({ ...options, backend: "native", ignored })
      .add(roots)
      // chokidar's own events are throttled, and dropped when the mtime is unchanged, so the raw ones count too.
      .on("raw", () => {
        queue.count(1);
        wake();
      })
      .on("all", wake)
      .on("ready", wake)
      .on("error", () => {}),
  );
  return () => void watcher.then((started) => started.close()).catch(() => {});
}
