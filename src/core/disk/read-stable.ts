import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from "node:fs";
import { defined } from "../../common/defined.ts";
import { MuseError } from "../errors.ts";

const CHUNK_BYTES = 1 << 20;
const ATTEMPTS = 3;

/** Hashes all the stat fields that a write can change into one number, which is never 0. */
export function statFingerprintOf({ size, mtimeMs, ctimeMs, ino, mode }: Stats): number {
  fields[0] = size;
  fields[1] = mtimeMs;
  fields[2] = ctimeMs;
  fields[3] = ino;
  fields[4] = mode;
  let high = 0x9e3779b9;
  let low = 0x85ebca6b;
  for (let at = 0; at < words.length; at++) {
    const word = defined(words[at]);
    high = Math.imul(high ^ word, 0xcc9e2d51);
    high ^= high >>> 15;
    low = Math.imul(low + word, 0x1b873593);
    low ^= low >>> 13;
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0) + 1;
}

const fields = new Float64Array(5);
const words = new Int32Array(fields.buffer);

/**
 * Whether the file changed so recently that another write could leave its stat data as it is. git calls this "racy".
 * Two writes within one tick of the file system's clock get the same times. A time in whole seconds is the sign of a
 * volume whose tick is as long as two seconds.
 */
export function isRacy({ ctimeMs }: Stats, now: number): boolean {
  return now - ctimeMs <= (ctimeMs % 1000 === 0 ? 2100 : 20);
}

let buffer: Buffer | undefined;

/** The bytes of an open file. Each chunk is valid only until the next is asked for. */
export function* chunksOf(fd: number): Generator<Buffer> {
  buffer ??= Buffer.allocUnsafeSlow(CHUNK_BYTES);
  for (let position = 0; ; ) {
    const length = readSync(fd, buffer, 0, CHUNK_BYTES, position);
    if (length === 0) return;
    position += length;
    yield buffer.subarray(0, length);
  }
}

/**
 * Reads a working file that another program may be writing, and tries again if it changed meanwhile. Symlinks are not
 * followed.
 */
export function readStable<T>(
  path: string,
  read: (fd: number, stats: Stats) => T,
): { value: T; stats: Stats; racy: boolean } {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    // Without O_NONBLOCK, a pipe that took the file's place would block for ever.
    const fd = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      const now = Date.now();
      const stats = fstatSync(fd);
      if (!stats.isFile()) break;
      const value = read(fd, stats);
      if (statFingerprintOf(fstatSync(fd)) === statFingerprintOf(stats))
        return { value, stats, racy: isRacy(stats, now) };
    } finally {
      closeSync(fd);
    }
  }
  throw fileBusy(path);
}

export function fileBusy(path: string): MuseError {
  return new MuseError({
    code: "file-busy",
    message: `${path} keeps changing while Muse reads it.`,
    hints: ["Wait until it is saved or the recording ends, or add it to .museignore."],
    data: { path },
  });
}
