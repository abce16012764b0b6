import { messageOf } from "../../core/errors.ts";
import { languageOf } from "../../plugins/code/languages/file-types.ts";
import { type SymbolStatus, symbolStatus } from "../../rpc/methods/code.ts";
import type { LiveWorktree } from "../hot-state/live-worktree.ts";
import type { Request } from "../requests/request.ts";
import { runJob } from "../requests/run-job.ts";

/** Saves come in bursts, and a command that follows at once should find the warm worker free. */
const QUIET_MS = 300;
/** A larger change is parsed only for someone who asks. */
const MAX_BACKGROUND_FILES = 200;

const NOTHING: SymbolStatus = { changes: [], unreferenced: [], unreadable: [] };

/**
 * The changed symbols of one worktree, computed by a worker. A result is valid only for the clock at which it was
 * requested.
 */
class SymbolStatusKeeper {
  #known: { clock: string; status: SymbolStatus } | null = null;
  #planned: { clock: string; timer: NodeJS.Timeout; abort: AbortController } | null = null;
  #schema: ReturnType<typeof symbolStatus> | undefined;

  constructor(private readonly worktree: LiveWorktree) {}

  /**
   * Returns the result if it is known, and never waits. Otherwise it schedules the work, so that a later call has it.
   */
  peek(clock: string, request: Request): SymbolStatus | null {
    if (this.#known?.clock === clock) return this.#known.status;
    if (this.#planned?.clock === clock) return null;
    this.#cancel();
    const { size } = this.worktree.tracker.index.dirty;
    // A large dirty set is examined later, by the timer, so that it does not slow the prompt.
    if (size <= MAX_BACKGROUND_FILES && this.#dirtySources() === 0) {
      this.#known = { clock, status: NOTHING };
      return NOTHING;
    }
    if (request.daemon.settings.socket === null) return null;
    const abort = new AbortController();
    const timer = setTimeout(() => void this.#inBackground(clock, request, abort.signal), QUIET_MS).unref();
    this.#planned = { clock, timer, abort };
    return null;
  }

  async await(clock: string, request: Request): Promise<SymbolStatus> {
    if (this.#known?.clock === clock) return this.#known.status;
    this.#cancel();
    return this.#dirtySources() === 0 ? NOTHING : this.#workOut(clock, request);
  }

  #cancel(): void {
    clearTimeout(this.#planned?.timer);
    this.#planned?.abort.abort();
    this.#planned = null;
    this.#known = null;
  }

  #dirtySources(): number {
    let count = 0;
    for (const path of this.worktree.tracker.index.dirty.keys()) if (languageOf(path) !== undefined) count++;
    return count;
  }

  async #inBackground(clock: string, request: Request, signal: AbortSignal): Promise<void> {
    const sources = this.#dirtySources();
    if (sources === 0 || sources > MAX_BACKGROUND_FILES || request.daemon.stopping) return;
    const caller = { ...request.caller, cwd: this.worktree.repo.root };
    try {
      await this.#workOut(clock, { ...request, caller, signal, warnings: [], progress() {} });
    } catch (error) {
      if (!signal.aborted)
        request.daemon.log.warn({ root: caller.cwd, cause: messageOf(error) }, "symbols not worked out");
    }
  }

  /**
   * The worker may see writes that came after `clock`. The clock has then moved on, so that result is soon discarded.
   */
  async #workOut(clock: string, request: Request): Promise<SymbolStatus> {
    const job = { area: "code", method: "code.changes", params: {}, caller: request.caller };
    const answer = await request.daemon.pool.command(this.worktree.repo.root, (thread) =>
      runJob(thread, job, request, this.worktree),
    );
    this.#schema ??= symbolStatus();
    const status = this.#schema.parse(answer);
    if (!request.signal.aborted) this.#known = { clock, status };
    return status;
  }
}

const keepers = new WeakMap<LiveWorktree, SymbolStatusKeeper>();

export function symbolStatusOf(worktree: LiveWorktree): SymbolStatusKeeper {
  const keeper = keepers.get(worktree) ?? new SymbolStatusKeeper(worktree);
  keepers.set(worktree, keeper);
  return keeper;
}
