import { resolve } from "node:path";
import type { CallOptions } from "../../rpc/call-options.ts";
import { type Environment, socketPath } from "../../rpc/locations.ts";
import type { Context } from "../../rpc/method.ts";
import type { Changed } from "../../rpc/methods/daemon.ts";
import type { MethodName, Result, WireParams } from "../../rpc/methods/index.ts";
import { folderIdentity, ownTraits } from "../../rpc/process-traits.ts";
import { RpcError } from "../../rpc/protocol.ts";
import { Connection } from "./connection.ts";
import { contextOf, isOn } from "./context.ts";
import { dial } from "./dial.ts";
import { spawnDaemon, startDaemon } from "./launch.ts";
import { Subscription } from "./subscription.ts";

/**
 * These errors mean that the call never ran, so it is safe to send again. A call whose outcome is unknown is never
 * resent.
 */
const NEVER_RAN = ["daemon-outdated", "daemon-stopping", "daemon-unsuitable", "daemon-elsewhere"];
const MAX_ATTEMPTS = 6;

export interface ConnectOptions {
  /** Where the socket, the identity and the mode come from; `process.env` by default. */
  readonly env?: Environment;
  /** Overrides `MUSE_SOCKET`. */
  readonly socket?: string;
  /** Whether to start a daemon if none is running; true by default. */
  readonly start?: boolean;
  /** Whether a person is there to check a merge that reused a resolution before it is committed; false by default. */
  readonly interactive?: boolean;
}

export async function connect(options: ConnectOptions = {}): Promise<Client> {
  const client = new Client(options);
  await client.connection();
  return client;
}

/**
 * Typed calls to the daemon. It starts the daemon, replaces an older or unsuitable one, and reconnects after one has
 * gone. Where the daemon sees other files than this process does, it uses a private one.
 */
export class Client {
  readonly #env: Environment;
  readonly #context: Context;
  readonly #subscriptions = new Map<string, Subscription>();
  /** Changes that arrived in the same chunk as the reply to `subscribe`, before the subscription was registered. */
  #early: Changed[] = [];
  #connection: Promise<Connection> | null = null;
  /** The connection whose daemon has already accepted this process. */
  #suited: Connection | null = null;
  /** Why the shared daemon cannot serve this process. */
  #turnedAway: string | null = null;

  constructor(private readonly options: ConnectOptions = {}) {
    const env = options.env ?? process.env;
    this.#env = options.socket === undefined ? env : { ...env, MUSE_SOCKET: options.socket };
    this.#context = { ...contextOf(env), build: MUSE_BUILD, interactive: options.interactive };
  }

  /** Whether this client has a daemon of its own, which scans and does not watch. */
  get isPrivate(): boolean {
    return this.privateBecause !== null;
  }

  /** Why this client uses a private daemon, as a sentence. Null while it uses the shared one. */
  get privateBecause(): string | null {
    return isOn(this.#env.MUSE_NO_DAEMON) ? "MUSE_NO_DAEMON is set." : this.#turnedAway;
  }

  /** Any result that is an object may also carry `warnings`. */
  async call<Name extends MethodName>(
    method: Name,
    params: WireParams<Name>,
    options?: CallOptions,
  ): Promise<Result<Name>> {
    // The daemon's handlers are checked against the same declaration; checking again would load zod into every client.
    return (await this.request(method, params, options)) as Result<Name>;
  }

  /** `call` without the types, for a bridge that passes on what it is given. */
  async request(
    method: string,
    params: { readonly cwd?: string; readonly context?: Context },
    options?: CallOptions,
  ): Promise<unknown> {
    const context = { ...this.#context, ...params.context, env: { ...this.#context.env, ...params.context?.env } };
    const cwd = params.cwd && resolve(params.cwd);
    for (let attempt = 1; ; attempt++) {
      const connection = await this.connection();
      const surroundings = {
        folder: cwd && folderIdentity(cwd),
        process: this.#suited === connection ? undefined : ownTraits(),
      };
      const answer = connection.request(method, { ...params, cwd, context: { ...surroundings, ...context } }, options);
      try {
        const result = await answer;
        // A daemon answers `daemon.*` for any client, so those calls prove nothing about whether it suits this one.
        if (!method.startsWith("daemon.")) this.#suited = connection;
        return result;
      } catch (error) {
        if (!(error instanceof RpcError) || !NEVER_RAN.includes(error.code) || attempt === MAX_ATTEMPTS) throw error;
        await this.#prepareRetry(connection, error, attempt);
      }
    }
  }

  async #prepareRetry(connection: Connection, { code, message }: RpcError, attempt: number): Promise<void> {
    // The folder may simply have been replaced between the client's check and the daemon's, so try once more.
    if (code === "daemon-elsewhere" && attempt === 1) return;
    // Attempts are limited, or two clients that cannot share a daemon would keep replacing each other's.
    const mayReplace = attempt <= 2 && this.options.start !== false;
    if (code === "daemon-elsewhere" || (code === "daemon-unsuitable" && !mayReplace)) this.#turnedAway = message;
    else if (code !== "daemon-stopping") await connection.request("daemon.stop", {}).catch(() => {});
    connection.end();
  }

  async subscribe(params: WireParams<"subscribe">): Promise<Subscription> {
    const { subscription: id, clock } = await this.call("subscribe", params);
    const subscription = new Subscription(id, params.since ?? clock, () => {
      this.#subscriptions.delete(id);
      return this.call("unsubscribe", { subscription: id });
    });
    this.#subscriptions.set(id, subscription);
    for (const changed of this.#early) if (changed.subscription === id) subscription.push(changed);
    this.#early = this.#early.filter((changed) => changed.subscription !== id).slice(-16);
    return subscription;
  }

  async close(): Promise<void> {
    for (const subscription of this.#subscriptions.values()) subscription.end();
    const connection = await this.#connection?.catch(() => null);
    this.#connection = null;
    connection?.end();
    await connection?.closed;
  }

  async connection(): Promise<Connection> {
    const known = this.#connection;
    const connection = await known?.catch(() => null);
    if (connection && !connection.isClosed) return connection;
    if (this.#connection === known || this.#connection === null) this.#connection = this.#open();
    return this.#connection;
  }

  async #open(): Promise<Connection> {
    const connection = this.isPrivate ? this.#openPrivate() : await this.#openShared();
    connection.onNotification = (method, params) => {
      if (method !== "changed") return;
      const changed = params as Changed;
      const subscription = this.#subscriptions.get(changed.subscription);
      if (subscription === undefined) this.#early.push(changed);
      else subscription.push(changed);
    };
    void connection.closed.then(() => {
      const lost = new RpcError({
        code: "connection-lost",
        message: "The daemon went away.",
        hints: ["Subscribe again, with `since`."],
        exitCode: 3,
      });
      for (const subscription of this.#subscriptions.values()) subscription.end(lost);
      this.#subscriptions.clear();
    });
    return connection;
  }

  async #openShared(): Promise<Connection> {
    const path = socketPath(this.#env);
    let socket = await dial(path);
    if (socket === null && this.options.start === false) {
      throw new RpcError({
        code: "daemon-not-running",
        message: `No daemon listens on ${path}.`,
        hints: ["Start one with `muse daemon start`."],
      });
    }
    socket ??= await startDaemon(path, this.#env);
    return new Connection(socket, socket);
  }

  #openPrivate(): Connection {
    const { stdin, stdout } = spawnDaemon("private", this.#env, ["pipe", "pipe", "ignore"]);
    if (stdin === null || stdout === null)
      throw new RpcError({ code: "daemon-unavailable", message: "No private daemon could be started.", exitCode: 3 });
    return new Connection(stdout, stdin);
  }
}
