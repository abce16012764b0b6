import type { Cli } from "../cli.ts";

/**
 * Prints a stored file as it streams in: byte for byte to a pipe, and with control characters escaped on a terminal.
 */
export function objectPrinter({ output }: Cli): (bytes: Buffer) => unknown {
  if (!output.terminal.stdout) return (bytes) => output.writeBytes(1, bytes);
  const decoder = new TextDecoder();
  return (bytes) => output.print(decoder.decode(bytes, { stream: true }));
}
