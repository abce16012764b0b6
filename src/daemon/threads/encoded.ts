// A result that goes from a worker to a command thread passes through the main thread as bytes. Copying its objects
// there twice would hold up every prompt.

export function encodeResult(result: unknown): ArrayBuffer {
  return new TextEncoder().encode(JSON.stringify(result ?? null)).buffer;
}

export function decodeResult(encoded: ArrayBuffer): unknown {
  return JSON.parse(Buffer.from(encoded).toString());
}
