// A gzip file shares no bytes with its next version, though their contents may hardly differ. So it is kept as its
// content and a recipe for deflating that again, where a recipe gives exactly the same bytes.
//
// That makes the encoder part of the format. pako is pinned and bundled, and `tests/formats` holds what it must give.
// Node's own zlib is a fork whose output differs from the original's, and changes between releases.
import { inflateRawSync } from "node:zlib";
import { Deflate, deflateRaw } from "pako";

const TRAILER_BYTES = 8;
const MAX_HEADER_BYTES = 4096;
const TRIAL_STEP_BYTES = 64 << 10;
const FLAGS = { checksum: 2, extra: 4, name: 8, comment: 16 };

/**
 * The recipe is the level, the memory level and whether zlib's original hash is used, a byte each; then the file's
 * trailer, and its header.
 */
export interface Inflated {
  readonly recipe: Buffer;
  readonly content: Buffer;
}

export const isGzip = (bytes: Uint8Array) => bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 8;

/** Null unless the file is one gzip member, of at most `limit` bytes inflated, that can be made again. */
export function splitGzip(file: Buffer, limit: number): Inflated | null {
  const start = isGzip(file) ? headerLength(file) : null;
  if (start === null) return null;
  const body = file.subarray(start, -TRAILER_BYTES);
  const content = inflateOrNull(body, limit);
  if (content === null) return null;
  // The header says only whether the level was the best or the fastest.
  const levels = file[8] === 2 ? [9] : file[8] === 4 ? [1] : [6, 9, 5, 4, 3, 2, 7, 8, 1];
  const candidates = levels.flatMap((level) =>
    [8, 9].flatMap((memory) => [1, 0].map((old) => Buffer.of(level, memory, old))),
  );
  const settings = candidates.find((candidate) => reproduces(content, candidate, body));
  if (settings === undefined) return null;
  return { content, recipe: Buffer.concat([settings, file.subarray(-TRAILER_BYTES), file.subarray(0, start)]) };
}

export function joinGzip({ recipe, content }: Inflated): Buffer {
  const headerAt = 3 + TRAILER_BYTES;
  return Buffer.concat([
    recipe.subarray(headerAt),
    deflateRaw(content, optionsOf(recipe)),
    recipe.subarray(3, headerAt),
  ]);
}

function optionsOf(settings: Buffer) {
  const [level, memLevel] = [settings.readUInt8(0), settings.readUInt8(1)];
  if (level < 1 || level > 9 || memLevel < 8 || memLevel > 9) throw new Error("its gzip recipe is malformed");
  return { level, memLevel, legacyHash: settings[2] === 1 };
}

/** Stops at the first difference, so that wrong settings cost little. */
function reproduces(content: Buffer, settings: Buffer, body: Buffer): boolean {
  const deflater = new Deflate({ ...optionsOf(settings), raw: true, chunkSize: 4096 });
  let [matched, differs] = [0, false];
  deflater.onData = (made) => {
    differs ||= !body.subarray(matched, matched + made.length).equals(made);
    matched += made.length;
  };
  for (let at = 0; at <= content.length && !differs; at += TRIAL_STEP_BYTES) {
    deflater.push(content.subarray(at, at + TRIAL_STEP_BYTES), at + TRIAL_STEP_BYTES > content.length);
  }
  return !differs && matched === body.length;
}

/** By RFC 1952, section 2.3. */
function headerLength(file: Buffer): number | null {
  if (file.length < 12 + TRAILER_BYTES) return null;
  const flags = file.readUInt8(3);
  let at = flags & FLAGS.extra ? 12 + file.readUInt16LE(10) : 10;
  for (const text of [FLAGS.name, FLAGS.comment]) if (flags & text) at = file.indexOf(0, at) + 1 || file.length;
  if (flags & FLAGS.checksum) at += 2;
  return at <= MAX_HEADER_BYTES && at < file.length - TRAILER_BYTES ? at : null;
}

function inflateOrNull(body: Buffer, limit: number): Buffer | null {
  try {
    return inflateRawSync(body, { maxOutputLength: limit, chunkSize: 1 << 18 });
  } catch {
    return null;
  }
}
