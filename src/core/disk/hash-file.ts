import { createHash } from "node:crypto";
import { lstatSync, readlinkSync, type Stats } from "node:fs";
import { systemCode } from "../errors.ts";
import type { Task } from "../task.ts";
import { chunksOf, fileBusy, isRacy, readStable, statFingerprintOf } from "./read-stable.ts";
import { ESCAPE, HEADER_LINE_BYTES, standInFor, startsWithHeader } from "./stand-in.ts";

/** A link has no permissions of its own, so it counts as a plain file that anyone may read. */
const LINK_MODE = 0o644;

export const modeOf = (stats: Stats) => (stats.isSymbolicLink() ? LINK_MODE : stats.mode & 0o777);

/** What reading a working file or link showed. */
export interface FileReading {
  readonly id: string;
  /**
   * For a file that had to be escaped, the id of its bytes as they are. A program that knows no links checks that
   * object out as this very file, so finding the file in its place is no change.
   */
  readonly unescapedId?: string;
  readonly mode: number;
  readonly isLink: boolean;
  readonly statFingerprint: number;
  /** If true, an unchanged fingerprint does not prove later that the content is unchanged. */
  readonly racy: boolean;
}

/** Whether what was read is a checkout of this object. */
export const holds = (reading: FileReading, id: string | undefined) =>
  id !== undefined && (reading.id === id || reading.unescapedId === id);

/**
 * Gives the id of an object's content, which comes whole if it is small. No part is valid after the next is asked for.
 */
type Consumer = (content: Buffer | Iterable<Buffer>, stats: Stats) => string;

/** Reads a working file or link as the object that stands for it. A link is never followed. */
export function readAsObject(path: string, consume: Consumer): FileReading {
  try {
    const { value, stats, racy } = readStable(path, (fd, stats) => readOpenFile(fd, stats, consume));
    // What is unescaped depends on HEAD as well, so it is never remembered past the next scan.
    return { ...value, ...factsAbout(stats), racy: racy || value.unescapedId !== undefined };
  } catch (error) {
    if (systemCode(error) !== "ELOOP") throw error;
  }
  const now = Date.now();
  const stats = lstatSync(path);
  const target = stats.isSymbolicLink() ? readlinkSync(path, "buffer") : null;
  if (target === null || statFingerprintOf(lstatSync(path)) !== statFingerprintOf(stats)) throw fileBusy(path);
  return { id: consume(standInFor(target), stats), ...factsAbout(stats), racy: isRacy(stats, now) };
}

function factsAbout(stats: Stats) {
  return { mode: modeOf(stats), isLink: stats.isSymbolicLink(), statFingerprint: statFingerprintOf(stats) };
}

function readOpenFile(fd: number, stats: Stats, consume: Consumer): Pick<FileReading, "id" | "unescapedId"> {
  const [first = Buffer.alloc(0)] = chunksOf(fd);
  if (!startsWithHeader(first)) return { id: consume(first.length === stats.size ? first : chunksOf(fd), stats) };
  function* escaped() {
    yield ESCAPE;
    yield* chunksOf(fd);
  }
  return { id: consume(escaped(), stats), unescapedId: hashContent(chunksOf(fd)) };
}

function hashContent(content: Buffer | Iterable<Buffer>, task?: Task): string {
  const hash = createHash("sha256");
  for (const chunk of Buffer.isBuffer(content) ? [content] : content) {
    hash.update(chunk);
    task?.throwIfCancelled();
  }
  return hash.digest("hex");
}

export function hashFile(path: string, task?: Task): FileReading {
  return readAsObject(path, (content) => hashContent(content, task));
}

/** All of the object that stands for a working file or link. Throws if its id is no longer `id`. */
export function readWholeObject(path: string, id: string): Buffer {
  let bytes = Buffer.alloc(0);
  const reading = readAsObject(path, (content) => {
    bytes = Buffer.concat(Buffer.isBuffer(content) ? [content] : Array.from(content, (chunk) => Buffer.from(chunk)));
    return hashContent(bytes);
  });
  if (reading.id !== id) throw fileBusy(path);
  return bytes;
}

/** The size of the object that stands for a working file or link, without reading a file. An escape is not counted. */
export const objectSizeOf = (stats: Stats) => stats.size + (stats.isSymbolicLink() ? HEADER_LINE_BYTES : 0);
