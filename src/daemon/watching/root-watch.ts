import { type FSWatcher, watch } from "node:fs";
import { parentOf } from "../../core/disk/paths.ts";

/**
 * One recursive watch on a worktree, for a system whose events cannot be trusted. It only signals that a scan is worth
 * making, so a lost event delays a notification until the next tick, and never makes an answer wrong. chokidar is not
 * used, because it would read the whole tree to produce events that nothing needs.
 */
export function watchRoot(root: string, isTracked: (folder: string) => boolean, wake: () => void): FSWatcher | null {
  const matters = (path: string) =>
    path.startsWith(".muse/") ? !/^\.muse\/(local|locks|drafts)\//.test(path) : isTracked(parentOf(path));
  try {
    const watcher = watch(root, { recursive: true }, (_, path) => (path === null || matters(path)) && wake());
    return watcher.on("error", () => watcher.close());
  } catch {
    return null;
  }
}
