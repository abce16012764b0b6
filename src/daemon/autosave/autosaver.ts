import { readAutosaveSettings } from "../../core/autosave/settings.ts";
import type { Caller } from "../../core/context/operation-context.ts";
import { messageOf } from "../../core/errors.ts";
import { autosaveMethods } from "../../rpc/methods/autosave.ts";
import type { Result } from "../../rpc/methods/index.ts";
import type { Daemon } from "../daemon.ts";
import type { LiveWorktree } from "../hot-state/live-worktree.ts";
import { requestOfDaemon, requireWorktree } from "../requests/request.ts";
import { runJob } from "../requests/run-job.ts";

/** A file that is written continuously delays the checkpoint of the other files by at most this many quiet periods. */
const LONGEST_WAIT = 5;
const RETRY_MS = 30_000;
/** Old checkpoints are pruned this often, even if nothing is being saved. */
const PRUNE_INTERVAL_MS = 6 * 3_600_000;

const outcomeSchema = autosaveMethods["autosave.now"].result();

/** Decides when one worktree gets a checkpoint. A worker does the reading and storing. */
export class Autosaver {
  /** What the last attempt left out, or why it failed. */
  latest: Pick<Result<"autosave.now">, "waiting" | "skipped"> = { waiting: [], skipped: [] };
  failure: string | null = null;
  readonly #stopListening: () => void;
  readonly #abort = new AbortController();
  #clock: string | null = null;
  #timer: NodeJS.Timeout | undefined;
  /** The time of the first change that no attempt has looked at yet. */
  #pendingSince: number | null = null;
  #running = false;
  #fruitless = 0;

  /** `caller.cwd` is the root. */
  constructor(
    private readonly daemon: Daemon,
    private readonly caller: Caller,
    private readonly quietMs: number,
  ) {
    this.#stopListening = daemon.worktrees.listen(caller.cwd, (worktree) => this.#look(worktree));
    // Try at once, to catch what was saved while no daemon was watching.
    this.#schedule(0);
  }

  static start(daemon: Daemon, caller: Caller): Autosaver {
    const { repo } = requireWorktree({ daemon, caller });
    return new Autosaver(daemon, caller, readAutosaveSettings(repo).quiet_ms);
  }

  stop(): void {
    this.#abort.abort();
    this.#stopListening();
    clearTimeout(this.#timer);
  }

  async #look(worktree: LiveWorktree): Promise<void> {
    // A worktree that cannot be read counts as a change, so that an attempt finds the cause and reports it.
    const { clock } = await worktree.readInBackground(() => worktree.summary()).catch(() => ({ clock: null }));
    if (clock === this.#clock) return;
    this.#clock = clock;
    this.#fruitless = 0;
    this.#pendingSince ??= performance.now();
    this.#schedule(Math.min(this.quietMs, this.#pendingSince + LONGEST_WAIT * this.quietMs - performance.now()));
  }

  #schedule(milliseconds: number): void {
    clearTimeout(this.#timer);
    if (this.#abort.signal.aborted || this.#running) return;
    this.#timer = setTimeout(() => void this.daemon.track(this.#attempt()), Math.max(milliseconds, 0));
  }

  async #attempt(): Promise<void> {
    this.#running = true;
    this.#pendingSince = null;
    let next = PRUNE_INTERVAL_MS;
    try {
      const outcome = await this.#record();
      this.latest = outcome ?? this.latest;
      this.failure = null;
      // Closing a file raises no event, so a file that is held open has to be checked again, at growing intervals.
      if (outcome?.waiting.length !== 0) next = this.quietMs * Math.min(++this.#fruitless, LONGEST_WAIT);
    } catch (error) {
      const failure = messageOf(error);
      if (failure !== this.failure && !this.#abort.signal.aborted) {
        this.daemon.log.warn({ root: this.caller.cwd, cause: failure }, "could not record a checkpoint");
      }
      this.failure = failure;
      next = RETRY_MS;
    }
    this.#running = false;
    this.#schedule(this.#pendingSince === null ? next : this.quietMs);
  }

  /** Returns null if a command is writing to the worktree. */
  async #record(): Promise<Result<"autosave.now"> | null> {
    const { daemon, caller } = this;
    const request = requestOfDaemon(daemon, caller, this.#abort.signal);
    const worktree = requireWorktree(request);
    if (worktree.writes.busy) return null;
    await worktree.recoverJournal();
    const job = { area: "autosave", method: "autosave.now", params: { only_quiet: true }, caller };
    return outcomeSchema.parse(
      await daemon.pool.command(caller.cwd, (thread) => runJob(thread, job, request, worktree)),
    );
  }
}
