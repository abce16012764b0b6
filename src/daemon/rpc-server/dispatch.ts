import { factsOf } from "../../core/errors.ts";
import type { LiveWorktree } from "../hot-state/live-worktree.ts";
import { MAIN_THREAD_HANDLERS } from "../main-thread-handlers/index.ts";
import { handlerIn } from "../requests/handler.ts";
import { findWorktree, type Request } from "../requests/request.ts";
import { runJob } from "../requests/run-job.ts";
import type { ValidCall } from "./admission.ts";

/** Runs a call where it belongs: on the main thread, or on a worker, behind the worktree's earlier writes. */
export async function dispatch({ route, params, encoded }: ValidCall, request: Request): Promise<unknown> {
  const { name, area, method } = route;
  const { daemon, caller } = request;
  const onMainThread = Object.entries(MAIN_THREAD_HANDLERS).find(([key]) => key === area)?.[1];
  if (onMainThread !== undefined) return handlerIn<Request>(onMainThread, name)(params, request);

  const worktree = worktreeIfAny(request);
  const root = worktree?.repo.root ?? null;
  const run = async () => {
    await worktree?.recoverJournal();
    request.warnings.push(...(worktree?.notices.splice(0) ?? []));
    return daemon.pool.command(root, (thread) =>
      runJob(thread, { area, method: name, params, caller, encoded }, request, worktree),
    );
  };
  if (worktree === null) return run();
  if (method.access === "read") {
    // A read takes no lock. If a commit moved HEAD meanwhile, the read is run again in the queue of writes, where that
    // cannot happen.
    return run().catch((error) =>
      factsOf(error).code === "ref-moved" ? worktree.writes.run(run) : Promise.reject(error),
    );
  }
  const result = method.unqueued ? run() : worktree.writes.run(run);
  // The reply does not wait for the hot state to catch up. The next write does, so that it gets the same warm worker.
  const catchUp = () =>
    worktree.writes.run(() => worktree.catchUpAfterWrite()).then(() => daemon.worktrees.wake(worktree.repo.root));
  void result.then(catchUp, catchUp);
  return result;
}

/**
 * Errors are ignored here. A handler that needs the worktree opens it itself and reports them, and others, such as
 * `trust`, must still run.
 */
function worktreeIfAny(request: Request): LiveWorktree | null {
  try {
    return findWorktree(request);
  } catch {
    return null;
  }
}
