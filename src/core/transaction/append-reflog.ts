import { closeSync, constants, fstatSync, openSync, readSync, realpathSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { makeFolders, statIfPresent, writeAll } from "../disk/files.ts";
import { foldersAbove } from "../disk/paths.ts";
import type { Repository } from "../repository/repository.ts";

const NEWLINE = 10;

/** Adds lines to the reflog that the record `name` holds. Recovery may call this a second time for the same lines. */
export function appendToReflog(repo: Repository, name: string, lines: string): void {
  if (makeRoomFor(repo, name)) appendOnce(repo, name, lines);
}

/**
 * A deleted branch keeps its log. So the log file of a deleted `a` can block the folder that the log of `a/b` needs, and
 * the other way round. The log of the branch that exists wins. Returns false if this log is the one that loses.
 */
function makeRoomFor(repo: Repository, name: string): boolean {
  const museDir = repo.recordPath(name).slice(0, -name.length);
  const obstacle = obstacleTo(museDir, name);
  if (obstacle === undefined || !/^logs\/refs\/(heads|remotes)\//.test(obstacle)) return true;
  if (repo.readRecord(refOfLog(name)) === null) return false;
  rmSync(museDir + obstacle, { recursive: true });
  return true;
}

/** A file where one of the log's folders should be, or a folder where the log itself should be. */
function obstacleTo(museDir: string, name: string): string | undefined {
  for (const folder of foldersAbove(name)) {
    const stats = statIfPresent(museDir + folder);
    if (!stats?.isDirectory()) return stats?.isFile() ? folder : undefined;
  }
  return statIfPresent(museDir + name)?.isDirectory() ? name : undefined;
}

/** `logs/refs/heads/x` is the log of `refs/heads/x`, but `logs/refs/remotes/x` is the log of `remotes/x`. */
function refOfLog(name: string): string {
  const prefix = name.startsWith("logs/refs/remotes/") ? "logs/refs/" : "logs/";
  return name.slice(prefix.length);
}

function appendOnce(repo: Repository, name: string, lines: string): void {
  const path = repo.recordPath(name);
  makeFolders(dirname(path), repo.disk.umask);
  const realMuseDir = realpathSync.native(path.slice(0, -name.length));
  if (realpathSync.native(dirname(path)) !== join(realMuseDir, dirname(name))) {
    throw new Error(`${path} lies behind a symlink`);
  }
  const { O_RDWR, O_APPEND, O_CREAT, O_NOFOLLOW } = constants;
  const fd = openSync(path, O_RDWR | O_APPEND | O_CREAT | O_NOFOLLOW, repo.disk.fileMode);
  try {
    const { size } = fstatSync(fd);
    const tail = Buffer.alloc(Math.min(size, Buffer.byteLength(lines)));
    readSync(fd, tail, 0, tail.length, size - tail.length);
    const isAppendedAlready = tail.toString() === lines;
    if (isAppendedAlready) return;
    // A full disk may have left half a line, which must not run into the new one.
    const endsMidLine = size > 0 && tail.at(-1) !== NEWLINE;
    writeAll(fd, endsMidLine ? `\n${lines}` : lines);
  } finally {
    closeSync(fd);
  }
}
