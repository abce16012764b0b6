import { readEnabledList, setEnabled } from "../../core/autosave/enabled-list.ts";
import { changeAutosaveSettings } from "../../core/autosave/settings.ts";
import type { Caller } from "../../core/context/operation-context.ts";
import { messageOf } from "../../core/errors.ts";
import { isRepositoryRoot, Repository } from "../../core/repository/repository.ts";
import type { Params } from "../../rpc/methods/index.ts";
import type { Daemon } from "../daemon.ts";
import { callerOf, type Request, requireWorktree } from "../requests/request.ts";
import { Autosaver } from "./autosaver.ts";

/** Keeps an autosaver running for each worktree in the user's list, for as long as the worktree exists. */
export class AutosaveSupervisor {
  /**
   * The users whose lists are followed, by settings folder: the daemon's user, and any caller who keeps settings
   * elsewhere.
   */
  readonly #users = new Map<string, Caller>();
  readonly #savers = new Map<string, Autosaver>();
  /** The latest failure for each root or settings folder, so that it is logged once and not on every tick. */
  readonly #failures = new Map<string, string>();

  constructor(private readonly daemon: Daemon) {
    this.#users.set(daemon.settings.configDir, callerOf(daemon, {}));
    daemon.onStop(() => {
      for (const saver of this.#savers.values()) saver.stop();
    });
    daemon.onTick(() => this.follow());
  }

  /** A worktree that is absent, as on a drive that is unplugged, stays on the list but does not keep the daemon alive. */
  follow(): void {
    if (this.daemon.stopping || this.daemon.settings.socket === null) return;
    const wanted = new Map<string, Caller>();
    for (const [configDir, user] of this.#users) {
      const roots = this.#attempt(configDir, () => readEnabledList(configDir)) ?? [...this.#savers.keys()];
      for (const root of roots) wanted.set(root, { ...user, cwd: root });
    }
    for (const root of this.#savers.keys()) if (!wanted.has(root)) this.#drop(root);
    for (const [root, caller] of wanted) {
      this.#attempt(root, () => {
        if (!isRepositoryRoot(root)) this.#drop(root);
        else if (!this.#savers.has(root)) this.#savers.set(root, Autosaver.start(this.daemon, caller));
      });
    }
  }

  turnOn(settings: Params<"autosave.on">, request: Request) {
    const { caller, warnings } = request;
    const repo = new Repository(requireWorktree(request).repo.root, caller.umask);
    repo.requireWorktree();
    changeAutosaveSettings(repo, settings);
    if (this.daemon.settings.socket === null) warnings.push("Nothing is recorded until the shared daemon runs.");
    return this.#turn(true, repo.root, request);
  }

  turnOff(request: Request) {
    return this.#turn(false, requireWorktree(request).repo.root, request);
  }

  status(request: Request) {
    const { root } = requireWorktree(request).repo;
    const worktrees = readEnabledList(request.caller.configDir);
    const saver = this.#savers.get(root);
    const { waiting = [], skipped = [] } = saver?.latest ?? {};
    const failure = saver?.failure ?? this.#failures.get(root) ?? null;
    return { root, on: worktrees.includes(root), recording: saver !== undefined, waiting, skipped, failure, worktrees };
  }

  #turn(on: boolean, root: string, request: Request) {
    const { caller } = request;
    setEnabled(caller.configDir, root, on);
    this.#users.set(caller.configDir, { ...caller, env: {} });
    this.#drop(root);
    this.follow();
    return this.status(request);
  }

  #drop(root: string): void {
    this.#savers.get(root)?.stop();
    this.#savers.delete(root);
  }

  #attempt<T>(place: string, work: () => T): T | undefined {
    try {
      const result = work();
      this.#failures.delete(place);
      return result;
    } catch (error) {
      const cause = messageOf(error);
      if (this.#failures.get(place) !== cause) this.daemon.log.warn({ place, cause }, "could not start autosave");
      this.#failures.set(place, cause);
      return undefined;
    }
  }
}

let supervisor: AutosaveSupervisor | undefined;

export function supervisorOf(daemon: Daemon): AutosaveSupervisor {
  supervisor ??= new AutosaveSupervisor(daemon);
  return supervisor;
}
