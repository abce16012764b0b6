import type { Readable } from "node:stream";
import type { CallOptions } from "../rpc/call-options.ts";
import type { Environment } from "../rpc/locations.ts";
import type { Terminal } from "../rpc/methods/cli.ts";
import type { MethodName, Result, WireParams } from "../rpc/methods/index.ts";
import type { TimeZone } from "./time-zone.ts";

/** Bytes for standard output or standard error. */
export interface Write {
  readonly fd: 1 | 2;
  readonly bytes: Uint8Array;
  /** Whether they are taller than the terminal, and so go through the user's pager. */
  readonly page?: boolean;
}

/**
 * The environment that a command runs in: the daemon or the client. A command may learn about its caller only through
 * this.
 */
export interface Host {
  /** In the daemon, only the variables that a call's context carries. */
  readonly env: Environment;
  readonly terminal: Terminal;
  readonly zone: TimeZone;
  /** Null in the daemon. */
  readonly local: LocalProcess | null;
  /** Throws if the folder is gone, or its name cannot be read. */
  currentFolder(): string;
  /** Refuses an argument that did not reach the command intact, or gives a warning about it. */
  checkArguments(argv: readonly string[]): string[];
  /** Calls a method as the user, whose Ctrl-C cancels it. */
  call(method: string, params: { readonly cwd: string }, options: CallOptions): Promise<unknown>;
  /** Writes arrive in the order of the calls. The promise resolves when there is room for more, and never rejects. */
  write(write: Write): Promise<void> | undefined;
}

/** A client's connection to a daemon, which it starts or replaces as needed. */
export interface DaemonClient {
  readonly isPrivate: boolean;
  readonly privateBecause: string | null;
  call<Name extends MethodName>(method: Name, params: WireParams<Name>): Promise<Result<Name>>;
  connection(): Promise<{ readonly closed: Promise<void> }>;
  close(): Promise<void>;
}

export interface AgentOptions {
  readonly repositories: readonly string[];
  readonly readOnly: boolean;
  readonly areas: readonly string[];
  readonly all: boolean;
  readonly maxBytes?: number;
  readonly agentId?: string;
  readonly modelId?: string;
  readonly toolchainId?: string;
}

/** Which program the `muse` on the PATH is. `why` and `fix` are sentences. */
export type LauncherState =
  | { readonly kind: "launcher"; readonly path: string }
  | { readonly kind: "node"; readonly why: string; readonly fix: string };

/** What only the user's own process can do. */
export interface LocalProcess {
  readonly stdin: Readable;
  readonly stdinIsTerminal: boolean;
  /** The client that serves `Host.call`. */
  readonly client: DaemonClient;
  /** Writes to a descriptor of this process. If that is a pipe whose reader has gone, the process ends. */
  writeAll(fd: number, bytes: Uint8Array): void;
  /** A client for the shared daemon, even if `MUSE_NO_DAEMON` is set. */
  sharedClient(options: { readonly start: boolean }): DaemonClient;
  /** Returns false if this process cannot reach the daemon's process. */
  killDaemon(): Promise<boolean>;
  /** Turns this process into the daemon. */
  runDaemon(): Promise<never>;
  /** Passes JSON-RPC between stdio and the daemon, until either side ends. */
  bridgeStdio(cwd: string): Promise<void>;
  /** Serves MCP on stdio, until the agent closes it. */
  serveAgent(options: AgentOptions): Promise<void>;
  launcherState(): LauncherState;
  /** Resolves when one of these signals comes, in place of ending the process. */
  signalled(...signals: NodeJS.Signals[]): Promise<void>;
}
