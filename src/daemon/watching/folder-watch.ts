import { type FSWatcher, watch } from "node:fs";
import type { EventQueue } from "./event-queue.ts";

export interface FolderListener {
  /**
   * `name` is null where the system does not say which entry changed. `renamed` says that something was created,
   * removed or moved, and not just written to.
   */
  event(name: string | null, renamed: boolean): void;
  error(error: unknown): void;
}

/** Watches the entries of one folder. The watch is live when this returns, and it throws if there can be none. */
export function watchFolder(path: string, queue: EventQueue, listener: FolderListener): FSWatcher {
  return watch(path, (kind, name) => {
    queue.count(1);
    listener.event(name || null, kind === "rename");
  }).on("error", listener.error);
}
