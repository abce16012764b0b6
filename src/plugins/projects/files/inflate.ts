import type { ZlibOptions } from "node:zlib";
import { messageOf, systemCode } from "../../../core/errors.ts";
import { MAX_UNPACKED_BYTES, tooLarge } from "../syntax/limits.ts";

/** Runs one of zlib's functions under the limit. `expected` is the size that the file declares, which may be false. */
export function inflated(
  inflate: (bytes: Uint8Array, options: ZlibOptions) => Buffer,
  bytes: Uint8Array,
  expected: number,
): Buffer {
  // One chunk for the whole result saves joining many small ones.
  const chunkSize = Math.max(1 << 16, Math.min(expected + 1, bytes.length * 100, MAX_UNPACKED_BYTES));
  try {
    return inflate(bytes, { maxOutputLength: MAX_UNPACKED_BYTES, chunkSize });
  } catch (error) {
    const code = systemCode(error);
    if (code === "ERR_BUFFER_TOO_LARGE") throw tooLarge();
    throw new Error(
      code === "Z_BUF_ERROR" ? "it is cut short" : `its compressed data is damaged (${messageOf(error)})`,
    );
  }
}
