// A result on its way from one thread to another passes the main thread as bytes. Copying its objects twice there
// would hold up every prompt.

export function encodeResult(result: unknown): ArrayBuffer {
  return new TextEncoder().encode(JSON.stringify(result ?? null)).buffer;
}

export function decodeResult(encoded: ArrayBuffer): unknown {
  return JSON.parse(Buffer.from(encoded).toString());
}
