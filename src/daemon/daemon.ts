import { setTimeout as delay } from "node:timers/promises";
import type { Channel, Connection } from "./connection.ts";
import { OpenWorktrees } from "./hot-state/open-worktrees.ts";
import { Subscriptions } from "./hot-state/subscriptions.ts";
import type { DaemonRole } from "./process/inheritance.ts";
import type { Log } from "./process/log.ts";
import { MemoryTrimmer } from "./process/memory.ts";
import { installation } from "./process/upgrade.ts";
import { CommandThreads } from "./threads/command-threads.ts";
import { WorkerPool } from "./threads/worker-pool.ts";
import { EventQueue } from "./watching/event-queue.ts";

const TICK_MS = 3000;
/** Time for the last replies to be sent, and for clients that were just connecting to be told to retry. */
const LINGER_MS = 20;

export interface DaemonSettings {
  /** Null for a private daemon, which serves one client over stdio and does not watch. */
  readonly socket: string | null;
  /** Whether it runs in the foreground, as under a service manager. */
  readonly supervised: boolean;
  readonly logFile: string;
  readonly home: string;
  readonly login: string;
  readonly configDir: string;
  /** An unused worktree is released after this long, and a daemon with no client exits. */
  readonly idleMs: number;
}

/** The daemon's parts and its lifetime. Transports attach themselves. */
export class Daemon {
  readonly pool = new WorkerPool();
  readonly commandThreads = new CommandThreads();
  readonly connections = new Set<Connection>();
  readonly worktrees: OpenWorktrees;
  readonly subscriptions: Subscriptions;
  /** Resolves when the process may exit. */
  readonly stopped: Promise<void>;
  stopping = false;
  /** Set when it stops because its own files have changed. */
  upgraded = false;
  readonly #inFlight = new Set<Promise<unknown>>();
  readonly #onTick: (() => void)[] = [];
  readonly #onStop = new Set<() => void>();
  readonly #keepAlives = new Set<object>();
  readonly #memory = new MemoryTrimmer();
  readonly #installation = installation();
  #lastActive = performance.now();
  #finish = () => {};

  constructor(
    readonly settings: DaemonSettings,
    readonly log: Log,
    /** Passed in because the methods depend on the daemon, and one of them opens a transport. */
    private readonly openSession: (daemon: Daemon, channel: Channel) => Connection,
  ) {
    this.worktrees = new OpenWorktrees({
      pool: this.pool,
      log,
      queue: new EventQueue(),
      watch: settings.socket !== null,
    });
    this.subscriptions = new Subscriptions(this.worktrees);
    this.stopped = new Promise((resolve) => {
      this.#finish = resolve;
    });
    void this.#runTicks();
  }

  get role(): DaemonRole {
    return { supervised: this.settings.supervised, irreplaceable: this.#keepAlives.size > 0 };
  }

  /** Starts serving a client that a transport has accepted. */
  connect(channel: Channel): Connection {
    return this.openSession(this, channel);
  }

  onTick(listener: () => void): void {
    this.#onTick.push(listener);
  }

  /** Returns a function that removes the listener. */
  onStop(listener: () => void): () => void {
    this.#onStop.add(listener);
    return () => void this.#onStop.delete(listener);
  }

  /** Keeps the daemon from exiting for being idle, until the returned function is called. */
  keepAlive(): () => void {
    const reason = {};
    this.#keepAlives.add(reason);
    return () => void this.#keepAlives.delete(reason);
  }

  /** Keeps the daemon from exiting until the work is done. It must not reject. */
  track(work: Promise<unknown>): Promise<void> {
    this.#inFlight.add(work);
    return work.then(() => {
      this.#inFlight.delete(work);
      this.#lastActive = performance.now();
    });
  }

  /** Refuses new calls, cancels reads, lets writes finish and saves the indexes. A second call only waits. */
  async stop(reason: string): Promise<void> {
    if (this.stopping) return this.stopped;
    this.stopping = true;
    this.log.info({ reason }, "stopping");
    try {
      for (const listener of this.#onStop) listener();
      for (const connection of this.connections) connection.cancelReads();
      while (this.#inFlight.size > 0) await Promise.all(this.#inFlight);
      await this.worktrees.close();
      if (this.settings.socket !== null) await delay(LINGER_MS);
    } finally {
      this.#finish();
    }
  }

  async #runTicks(): Promise<void> {
    const { idleMs } = this.settings;
    for (;;) {
      await delay(Math.min(TICK_MS, idleMs / 2));
      if (this.stopping) return;
      for (const listener of this.#onTick) listener();
      await this.worktrees.maintain(idleMs);
      if (this.#inFlight.size > 0) continue;
      if (performance.now() - this.#lastActive > TICK_MS) this.#memory.trim();
      // Code is loaded on first use, and code from another build would not work with this one, so the daemon stops
      // after an upgrade.
      this.upgraded = !this.stopping && installation() !== this.#installation;
      if (this.upgraded) return this.stop("Muse was upgraded or removed");
      const unused = this.connections.size + this.#keepAlives.size === 0 && !this.worktrees.hasListeners;
      if (unused && performance.now() - this.#lastActive > idleMs) return this.stop("it was idle");
    }
  }
}
