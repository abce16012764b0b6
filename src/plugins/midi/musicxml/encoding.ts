import { isUtf8 } from "node:buffer";
import { UnreadableMusicXml } from "./domain.ts";

const DECLARATION = /^\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([^"']{1,40})["']/;
const MULTI_BYTE = /^(shift_jis|euc-|iso-2022-|gb|big5)/;

/**
 * The text of an XML file. A byte-order mark decides, and then the declaration. But an editor that saves a file as
 * UTF-8 leaves its declaration as it was, and text in a one-byte code page is almost never valid UTF-8 by chance.
 */
export function decodeXml(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without its mark, UTF-16 shows by the zero byte beside the first "<".
  if (first === 0xff || second === 0) return new TextDecoder("utf-16le").decode(bytes);
  if (first === 0xfe || first === 0) return new TextDecoder("utf-16be").decode(bytes);

  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const declared = DECLARATION.exec(buffer.toString("latin1", 0, 200))?.[1];
  const asUtf8 = isUtf8(bytes) ? buffer.toString() : null;
  // Old programs wrote the code page of Western Windows, whatever they declared.
  if (declared === undefined || /^utf-?(8|16)/i.test(declared)) return asUtf8 ?? decode(bytes, "windows-1252");
  try {
    return asUtf8 !== null && !MULTI_BYTE.test(new TextDecoder(declared).encoding) ? asUtf8 : decode(bytes, declared);
  } catch (error) {
    if (asUtf8 !== null) return asUtf8;
    const cause = error instanceof RangeError ? "which Muse cannot read" : "but is not in it";
    throw new UnreadableMusicXml(`it declares the encoding ${declared}, ${cause}; save it as UTF-8`);
  }
}

function decode(bytes: Uint8Array, encoding: string): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  // Some releases of Node read windows-1252 as Latin-1, except in a stream.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}
