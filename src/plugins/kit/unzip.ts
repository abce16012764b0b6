import { Unzip, UnzipInflate } from "fflate";
import { messageOf } from "../../core/errors.ts";

const MAX_FILES = 1000;
/** Deflate expands about a thousand times at most, so the limit is noticed within a few megabytes. */
const CHUNK_BYTES = 4096;

export const isZip = (bytes: Uint8Array) => bytes[0] === 0x50 && bytes[1] === 0x4b;

/**
 * The wanted files of a zip. Sizes are counted as they inflate, since those that it declares may be false. It throws
 * with the reason, as a clause.
 */
export function unzip(bytes: Uint8Array, maxBytes: number, isWanted: (name: string) => boolean): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  let [count, size] = [0, 0];
  const isOverLimit = () => count > MAX_FILES || size > maxBytes;
  const reader = new Unzip((entry) => {
    if (++count > MAX_FILES) throw new Error(`it holds more than the limit of ${MAX_FILES} files`);
    if (!isWanted(entry.name)) return;
    const chunks: Uint8Array[] = [];
    entry.ondata = (error, chunk, final) => {
      if (error) throw error;
      size += chunk.length;
      if (size > maxBytes) throw new Error(`it unpacks to more than the limit of ${maxBytes >> 20} MiB`);
      chunks.push(chunk);
      if (final) files.set(entry.name, Buffer.concat(chunks));
    };
    entry.start();
  });
  reader.register(UnzipInflate);
  try {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      reader.push(bytes.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= bytes.length);
    }
  } catch (error) {
    throw isOverLimit() ? error : new Error(`its zip is damaged (${messageOf(error)})`);
  }
  return files;
}
