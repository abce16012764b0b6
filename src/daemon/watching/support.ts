import { statfsSync } from "node:fs";
import { messageOf, systemCode } from "../../core/errors.ts";
import { WATCH_KEY } from "../../core/operations/repository/config.ts";
import { readConfig } from "../../core/repository/config.ts";
import type { Repository } from "../../core/repository/repository.ts";

/**
 * File systems, by Linux's magic number, that accept a watch and report our own cookie, but do not report writes made
 * by another machine.
 */
const SILENT_FILE_SYSTEMS = new Map([
  [0x6969, "NFS"],
  [0x517b, "SMB"],
  [0xff534d42, "SMB"],
  [0xfe534d42, "SMB"],
  [0x01021997, "9p"],
  [0x65735546, "FUSE"],
  [0x786f4256, "VirtualBox"],
  [0x00c36400, "Ceph"],
  [0x5346414f, "AFS"],
  [0x53464846, "WSL"],
]);

/**
 * libuv serves all of a process's watches on macOS from one FSEvents stream. It restarts that stream from "now" whenever
 * a watch is added or closed, and discards the system's notices of dropped events. Nothing tells of either loss, not
 * even a cookie, so no setting can make answers rest on these events.
 */
export const LOSSY_EVENTS = "macOS can lose file events without notice";

/** Why events cannot be relied on in this worktree, or null if they can. */
export function reasonNotToWatch(repo: Repository): string | null {
  if (repo.bare) return "the repository is bare";
  const setting = watchSetting(repo);
  if (setting === "never") return `${WATCH_KEY} is "never"`;
  if (process.platform !== "linux") return LOSSY_EVENTS;
  const kind = setting === "always" ? undefined : silentVolumeAt(repo.root);
  return kind === undefined
    ? null
    : `a ${kind} volume may not report changes; set ${WATCH_KEY} to "always" if this one does`;
}

/** The kind of a folder's volume, if it is one that may not report changes. */
export function silentVolumeAt(folder: string): string | undefined {
  try {
    return SILENT_FILE_SYSTEMS.get(statfsSync(folder).type >>> 0);
  } catch {
    return "failing";
  }
}

function watchSetting(repo: Repository): string | undefined {
  try {
    return readConfig(repo).values.get(WATCH_KEY)?.normalize("NFKC").trim().toLowerCase();
  } catch {
    // The commands that need the settings say what is wrong with them.
    return undefined;
  }
}

export function explainWatchError(error: unknown): string {
  const code = systemCode(error);
  const watching = error instanceof Error && "syscall" in error && error.syscall === "watch";
  if (watching && code === "ENOSPC") return "the kernel has no watches left; raise fs.inotify.max_user_watches";
  if (code === "EMFILE") return "too many files are open; raise fs.inotify.max_user_instances or `ulimit -n`";
  return `watching failed: ${messageOf(error)}`;
}
