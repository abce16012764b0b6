import { Decoder, encode } from "@msgpack/msgpack";

export const MSGPACK_TYPE = "application/x-msgpack";

const PROTO = "__proto__";
/** No path or branch holds a NUL. */
const STAND_IN = "\0__proto__";

/**
 * Decodes msgpack. The library refuses the key `__proto__`, which is a legal name for a file or branch, so that key is
 * renamed while it decodes.
 */
export function decodeMsgpack(bytes: Uint8Array): unknown {
  let disguised = false;
  const keyDecoder = {
    canBeCached: (length: number) => length === PROTO.length,
    decode(source: Uint8Array, offset: number, length: number) {
      const key = Buffer.from(source.subarray(offset, offset + length)).toString();
      disguised ||= key === PROTO;
      return key === PROTO ? STAND_IN : key;
    },
  };
  // Every item takes at least one byte, so a list that claims to be longer is invalid, and would only use up memory.
  const value = new Decoder({ keyDecoder, maxArrayLength: bytes.length, maxMapLength: bytes.length }).decode(bytes);
  return disguised ? undisguise(value) : value;
}

function undisguise(value: unknown): unknown {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return value.map(undisguise);
  return Object.fromEntries(
    Object.entries(value).map(([key, one]) => [key === STAND_IN ? PROTO : key, undisguise(one)]),
  );
}

export function encodeMsgpack(value: unknown): Buffer {
  const bytes = encode(value, { ignoreUndefined: true });
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A body is msgpack if its type says so, and JSON otherwise. An empty one is an empty map. */
export function decodeBody(bytes: Buffer, contentType: unknown): unknown {
  if (bytes.length === 0) return {};
  return String(contentType).includes(MSGPACK_TYPE) ? decodeMsgpack(bytes) : JSON.parse(bytes.toString());
}
