import { isTerminal, print, writeBytes } from "../cli/output.ts";

/** Takes a stored file's bytes as they stream in: exact for a pipe, and made harmless for a terminal. */
export function objectPrinter(): (bytes: Buffer) => void {
  const decoder = isTerminal(1) ? new TextDecoder() : null;
  return (bytes) => (decoder === null ? writeBytes(1, bytes) : print(decoder.decode(bytes, { stream: true })));
}
