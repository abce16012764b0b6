import type { Write } from "../../cli/host.ts";
import type { ErrorFacts } from "../../core/errors.ts";
import type { Progress } from "../../core/task.ts";
import type { Environment } from "../../rpc/locations.ts";
import type { Terminal } from "../../rpc/methods/cli.ts";

/** All that a command may know of its caller. */
export interface Invocation {
  readonly argv: readonly string[];
  readonly cwd: string;
  readonly env: Environment;
  readonly terminal: Terminal;
  /** Null where the caller's time zone is this process's own. */
  readonly zone: string | null;
}

/** What the main thread asks of a thread that runs command lines. Several run there at once, each with an id. */
export interface CommandProcedures {
  /** The exit code, or null for a command that needs the client. */
  run(command: number, invocation: Invocation): Promise<number | null>;
  /** The end of a call, with its result as `encodeResult` gives it, or its failure. */
  ended(call: number, outcome: ArrayBuffer | ErrorFacts, warnings: readonly string[]): void;
  progress(call: number, progress: Progress): void;
  output(call: number, bytes: ArrayBuffer): Promise<void>;
}

/** What a running command asks of the main thread. */
export interface CommandHostProcedures {
  call(command: number, call: number, method: string, params: { readonly cwd: string }): void;
  /** Resolves when there is room for more. Waking a thread takes time, so only a large write waits for that. */
  write(command: number, fd: 1 | 2, page: boolean, bytes: ArrayBuffer): Promise<void>;
}

/** How a call ended, as it is handed to a command. */
export type Outcome = { readonly warnings: readonly string[] } & (
  | { readonly result: unknown }
  | { readonly error: ErrorFacts }
);

/** Where a call's progress and streamed bytes go. */
export interface CallStreams {
  progress(progress: Progress): void;
  output(bytes: Uint8Array): Promise<void>;
}

/** What the main thread does on behalf of one running command line. */
export interface CommandChannel {
  call(method: string, params: { readonly cwd: string }, streams?: CallStreams): Promise<Outcome>;
  write(write: Write): Promise<void>;
}
