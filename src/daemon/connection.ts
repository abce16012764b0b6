import type { Caller } from "../core/context/operation-context.ts";
import type { Progress } from "../core/task.ts";
import type { Transport } from "../rpc/method.ts";
import type { Confinement } from "./confinement.ts";

/** What a transport gives a session: a way to send whole messages. */
export interface Channel {
  readonly transport: Transport;
  /** Null for the user's own programs. */
  readonly confinement: Confinement | null;
  /** Whether the client is behind with its reading. */
  readonly congested: boolean;
  /** True for clients that expect `$/progress` without asking, as editors do. */
  readonly wantsProgress: boolean;
  send(message: string): void;
  /** Resolves when the client has caught up, or gone. */
  drained(): Promise<void>;
  hangUp(): void;
}

/** A client, as handlers see it. */
export interface Peer extends Pick<Channel, "congested" | "drained"> {
  notify(method: string, params: object): void;
  /** Ties something to the connection, to be disposed of when it closes or `release` names it. */
  own(name: string, dispose: () => void): void;
  release(name: string): boolean;
  /** Runs a call as if the client had sent it. A result from a worker is given as `encodeResult` gives it. */
  call(inner: InnerCall): Promise<unknown>;
}

/** A call that a command line makes from inside the daemon. */
export interface InnerCall {
  readonly method: string;
  readonly params: object;
  readonly caller: Caller;
  readonly signal: AbortSignal;
  readonly warnings: string[];
  progress(progress: Progress): void;
  output(bytes: Uint8Array): Promise<void>;
  /** Called before a method that changes anything starts. */
  onWrite(): void;
}

/** One client's connection, as its transport and the daemon see it. */
export interface Connection {
  /** Handles one message. Resolves once the reply, if there is one, is sent. Never rejects. */
  receive(text: string): Promise<void>;
  /** Tells it that the client will send nothing more. */
  endInput(): void;
  cancelReads(): void;
  hangUp(): void;
  close(): void;
}
