import { isUtf8 } from "node:buffer";
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { isMissing, refusal, systemCode } from "../errors.ts";

/** The daemon runs under this mask, and sets a mode explicitly for a caller who has another. */
export const PROCESS_UMASK = 0o022;

export function statIfPresent(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (isMissing(error) || systemCode(error) === "ENAMETOOLONG") return undefined;
    throw error;
  }
}

/** Returns null if no regular file is there. It calls stat first, because a thrown error costs more than that. */
function readWith<T>(path: string, read: (path: string) => T): T | null {
  try {
    return fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? read(path) : null;
  } catch (error) {
    if (isMissing(error) || systemCode(error) === "ENAMETOOLONG") return null;
    throw error;
  }
}

export const readIfPresent = (path: string): Buffer | null => readWith(path, (file) => fs.readFileSync(file));

/** Reading as text takes Node a single native call. That matters to a prompt, which reads several small records. */
export const readTextIfPresent = (path: string) => readWith(path, (file) => fs.readFileSync(file, "utf8"));

export function listIfPresent(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

/** Every regular file below a folder, relative to it. */
export function filesBelow(folder: string): string[] {
  return listIfPresent(folder).flatMap((entry) => {
    if (entry.isDirectory()) return filesBelow(join(folder, entry.name)).map((path) => `${entry.name}/${path}`);
    return entry.isFile() ? [entry.name] : [];
  });
}

export function removeIfPresent(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

export function makeFolders(folder: string, umask: number): void {
  const first = fs.mkdirSync(folder, { recursive: true, mode: 0o777 & ~umask });
  if (first === undefined || umask === PROCESS_UMASK) return;
  for (let made = folder; made.length >= first.length; made = dirname(made)) {
    fs.chmodSync(made, (fs.statSync(made).mode & 0o7000) | (0o777 & ~umask));
  }
}

/** Removes a folder and then its parents while they are empty, stopping below `top`. */
export function pruneEmptyFolders(folder: string, top: string): void {
  try {
    for (let at = folder; at.length > top.length; at = dirname(at)) fs.rmdirSync(at);
  } catch {
    // Not empty, or not ours to remove: either way the folder stays.
  }
}

/** Creates a file that must not exist yet, with exactly this mode, and leaves nothing behind if `fill` fails. */
export function createFile<T>(path: string, mode: number, fill: (fd: number) => T): T {
  const fd = fs.openSync(path, "wx", mode);
  try {
    if (mode & PROCESS_UMASK) fs.fchmodSync(fd, mode);
    return fill(fd);
  } catch (error) {
    removeIfPresent(path);
    throw error;
  } finally {
    fs.closeSync(fd);
  }
}

/** Creates a link that must not exist yet. False on a volume that has no links, such as FAT, or none that long. */
export function createLink(path: string, target: Buffer): boolean {
  try {
    fs.symlinkSync(target, path);
    return true;
  } catch (error) {
    if (["EPERM", "ENOTSUP", "ENOSYS", "ENAMETOOLONG"].includes(systemCode(error) ?? "")) return false;
    throw error;
  }
}

/** Text, bytes, or a list of chunks. */
export type Content = string | Uint8Array | readonly Uint8Array[];

export function writeAll(fd: number, data: Content): void {
  for (const bytes of typeof data === "string" ? [Buffer.from(data)] : data instanceof Uint8Array ? [data] : data) {
    for (let done = 0; done < bytes.length; ) done += fs.writeSync(fd, bytes, done);
  }
}

/** Replaces a file outside any repository in one durable step. */
export function replaceFile(path: string, data: Uint8Array | string, mode: number): void {
  const tempFile = `${path}.${randomUUID()}`;
  createFile(tempFile, mode, (fd) => {
    writeAll(fd, data);
    fs.fsyncSync(fd);
  });
  fs.renameSync(tempFile, path);
}

/**
 * Resolves all symlinks. Refuses a path through a name that is not UTF-8, because its decoded text would name a
 * different folder.
 */
export function realPathOf(path: string): string {
  const real = fs.realpathSync.native(path);
  if (!real.includes("\ufffd") || isUtf8(fs.realpathSync.native(path, "buffer"))) return real;
  throw refusal("unsafe-path", `A name in ${real} is not UTF-8.`, "Rename that folder, or work in another.");
}

/** Resolves links in the folders of a path, as far as they exist, but not in its last name. */
export function realPathOfParent(path: string): string {
  const parent = dirname(path);
  if (parent === path) return path;
  return join(fs.existsSync(parent) ? realPathOf(parent) : realPathOfParent(parent), basename(path));
}
