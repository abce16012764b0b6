import { statSync } from "node:fs";
import { messageOf } from "../../core/errors.ts";
import type { Daemon } from "../daemon.ts";
import type { LiveWorktree } from "../hot-state/live-worktree.ts";
import { callerOf, requestOfDaemon } from "../requests/request.ts";
import { runJob } from "../requests/run-job.ts";

/** Repacks compact repositories, one at a time, once nothing has been written to them for a whole tick. */
export class IdleRepacker {
  /** Each worktree's backlog at the last tick, and whether a repack of that backlog has been tried. */
  readonly #seen = new WeakMap<LiveWorktree, { backlog: string; tried: boolean }>();
  readonly #abort = new AbortController();
  #running = false;

  constructor(private readonly daemon: Daemon) {
    daemon.onStop(() => this.#abort.abort());
    daemon.onTick(() => this.#look());
  }

  #look(): void {
    for (const worktree of this.daemon.worktrees.all()) {
      const backlog = backlogOf(worktree);
      const seen = this.#seen.get(worktree);
      if (backlog === null || worktree.writes.busy) this.#seen.delete(worktree);
      else if (seen?.backlog !== backlog) this.#seen.set(worktree, { backlog, tried: false });
      else if (!seen.tried && !this.#running) {
        seen.tried = true;
        void this.daemon.track(this.#repack(worktree));
      }
    }
  }

  async #repack(worktree: LiveWorktree): Promise<void> {
    const { daemon } = this;
    const { root } = worktree.repo;
    const caller = { ...callerOf(daemon, {}), cwd: root };
    const request = requestOfDaemon(daemon, caller, this.#abort.signal);
    const job = { area: "maintenance", method: "compact", params: { auto: true }, caller };
    this.#running = true;
    try {
      const result = await daemon.pool.command(root, (thread) => runJob(thread, job, request, worktree));
      daemon.log.info({ root, result }, "repacked");
    } catch (error) {
      if (!this.#abort.signal.aborted) daemon.log.warn({ root, cause: messageOf(error) }, "could not repack");
    }
    this.#running = false;
  }
}

/** Another user's repository is left alone, because packs that we wrote there could lock its owner out. */
function backlogOf({ repo }: LiveWorktree): string | null {
  try {
    const backlog = repo.packs?.backlog() ?? null;
    return backlog !== null && statSync(repo.sharedDir).uid === process.geteuid?.() ? backlog : null;
  } catch {
    // The next command that needs the packs will say what is wrong.
    return null;
  }
}
