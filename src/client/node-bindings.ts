// Loading `node:net` or `node:tty`, and the streams under them, is a third of what a command adds to Node's start. So
// the CLI uses the bindings that those modules wrap. They are Node's own and may change, so they are used only on the
// versions that they were tested with, and every caller has the public module to fall back on.

const TESTED_VERSIONS = ["20.", "22.", "24."];

interface Request {
  oncomplete(status: number): void;
}

/** Each call gives 0 or a negative error number, as does each request when it completes. */
export interface PipeHandle {
  onread(bytes: ArrayBuffer | undefined): void;
  connect(request: Request, path: string): number;
  readStart(): number;
  readStop(): number;
  writeUtf8String(request: Request, text: string): number;
  shutdown(request: Request): number;
  close(done?: () => void): void;
}

export interface Bindings {
  pipe_wrap: {
    Pipe: new (type: number) => PipeHandle;
    PipeConnectWrap: new () => Request;
    constants: { SOCKET: number };
  };
  stream_wrap: {
    WriteWrap: new () => Request;
    ShutdownWrap: new () => Request;
    /** Describes the read that `onread` is being told of. */
    streamBaseState: Int32Array;
    kReadBytesOrError: number;
    kArrayBufferOffset: number;
  };
  tty_wrap: { isTTY(fd: number): boolean };
}

declare const process: NodeJS.Process & { binding<Name extends keyof Bindings>(name: Name): Bindings[Name] };

export function nodeBinding<Name extends keyof Bindings>(name: Name): Bindings[Name] | null {
  const tested = TESTED_VERSIONS.some((major) => process.versions.node.startsWith(major));
  // Node's flags can make a binding warn, or forbid it.
  const flagged = process.execArgv.length > 0 || process.env.NODE_OPTIONS || process.env.NODE_PENDING_DEPRECATION;
  return tested && !flagged ? process.binding(name) : null;
}
