import type { Cli } from "../cli.ts";

/** Takes a stored file's bytes as they stream in: exact for a pipe, and made harmless for a terminal. */
export function objectPrinter({ output }: Cli): (bytes: Buffer) => unknown {
  if (!output.terminal.stdout) return (bytes) => output.writeBytes(1, bytes);
  const decoder = new TextDecoder();
  return (bytes) => output.print(decoder.decode(bytes, { stream: true }));
}
