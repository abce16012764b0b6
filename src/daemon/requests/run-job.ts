import { releaseClaimsOfThread } from "../../core/disk/lock.ts";
import { cancelled, MuseError } from "../../core/errors.ts";
import type { FolderStatter } from "../../core/stat-index/stat-prefetch.ts";
import { packLockIn } from "../../core/store/open.ts";
import { hasJournal } from "../../core/transaction/journal.ts";
import type { LiveWorktree } from "../hot-state/live-worktree.ts";
import type { WorkerThread } from "../threads/worker-pool.ts";
import type { Job } from "../threads/worker-procedures.ts";
import type { Request } from "./request.ts";

/** How long a cancelled command has to stop by itself. */
const GRACE_MS = 2000;

/**
 * Runs a job on a worker thread, and serves the thread's requests. If a cancelled job does not stop, the thread is
 * ended.
 */
export async function runJob(
  thread: WorkerThread,
  job: Omit<Job, "cancelFlag">,
  request: Request,
  worktree: LiveWorktree | null,
): Promise<unknown> {
  const { signal, daemon } = request;
  if (signal.aborted) throw cancelled();
  const cancelFlag = new Int32Array(new SharedArrayBuffer(4));
  let deadline: NodeJS.Timeout | undefined;
  let grace: NodeJS.Timeout | undefined;
  const cancel = () => {
    Atomics.store(cancelFlag, 0, 1);
    thread.link.tell("cancel");
    // Once a command's journal is on disk, the change will happen anyway, so the command is allowed to finish and
    // report it.
    const placingFiles = () => worktree !== null && hasJournal(worktree.repo);
    grace = setInterval(() => placingFiles() || void thread.end(cancelled()), GRACE_MS);
  };
  thread.host = {
    changes(root, rescan) {
      const live = daemon.worktrees.open(root);
      const statter: FolderStatter = (folders) => thread.link.call("statFolders", root, folders);
      return live.readUnderLock(() => live.tracker.changes(), rescan, statter);
    },
    omissions: (root) => daemon.worktrees.open(root).tracker.omissions(),
    recordHashes: (root, hashes) => daemon.worktrees.open(root).recordHashes(hashes),
    progress: request.progress,
    warn: (message) => request.warnings.push(message),
    deadline(limit) {
      clearTimeout(deadline);
      if (limit !== null) deadline = setTimeout(() => void thread.end(new MuseError(limit.error)), limit.milliseconds);
    },
    output: request.output,
    input: request.input,
  };
  signal.addEventListener("abort", cancel);
  try {
    return await thread.link.call("run", { ...job, cancelFlag });
  } finally {
    signal.removeEventListener("abort", cancel);
    clearTimeout(deadline);
    clearInterval(grace);
    if (thread.ended && worktree !== null) {
      const { lockDir, conversionLockDir, sharedDir } = worktree.repo;
      for (const folder of [lockDir, conversionLockDir, packLockIn(sharedDir)])
        releaseClaimsOfThread(folder, thread.threadId);
    }
  }
}
