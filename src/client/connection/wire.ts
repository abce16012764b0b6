import type { Readable, Writable } from "node:stream";

/** The bytes to and from a daemon. */
export interface Wire {
  /** Called once. `onClose` follows the daemon's hanging up, any failure, and `destroy`. */
  listen(onData: (chunk: Buffer) => void, onClose: () => void): void;
  write(text: string, onFailure: () => void): void;
  setPaused(paused: boolean): void;
  /** Says that no more will be sent. Answers still come. */
  end(): void;
  destroy(): void;
}

export function streamWire(input: Readable, output: Writable): Wire {
  for (const stream of [input, output]) stream.on("error", () => input.destroy());
  return {
    listen: (onData, onClose) => void input.on("data", onData).on("close", onClose),
    write: (text, onFailure) => void output.write(text, (error) => error && onFailure()),
    setPaused: (paused) => void (paused ? input.pause() : input.resume()),
    end: () => void output.end(),
    destroy: () => void input.destroy(),
  };
}
