import { realpathSync } from "node:fs";
import { getHeapStatistics } from "node:v8";
import type { MessagePort } from "node:worker_threads";
import { cancelled } from "../../core/errors.ts";
import { aheadBehind } from "../../core/model/graph.ts";
import { Repository, requireRoot } from "../../core/repository/repository.ts";
import { checkTrusted } from "../../core/repository/trust.ts";
import { statFolders } from "../../core/stat-index/stat-prefetch.ts";
import { hashFiles, headUpdate } from "../../core/stat-index/tracker.ts";
import type { Task } from "../../core/task.ts";
import { recover } from "../../core/transaction/journal.ts";
import { ignoreDefaultsOf } from "../../plugins/built-in.ts";
import { domainsFor } from "../../plugins/registry.ts";
import { MemoryTrimmer } from "../process/memory.ts";
import type { Call } from "../requests/handler.ts";
import { encodeResult } from "../threads/encoded.ts";
import { lookUpIn, ThreadLink } from "../threads/thread-link.ts";
import type { HostProcedures, Job, WorkerProcedures } from "../threads/worker-procedures.ts";
import { loadHandler } from "./index.ts";

/** Quick commands show no progress at all. */
const FIRST_PROGRESS_MS = 200;
const PROGRESS_INTERVAL_MS = 80;
/**
 * The memory that tree-sitter reserves at its start and hardly uses. If it were counted, every worker that has parsed
 * would be ended.
 */
const PARSER_RESERVE_BYTES = 32 << 20;

/** The main function of a worker thread. */
export function serveJobs(port: MessagePort): void {
  let running = new AbortController();
  const memory = new MemoryTrimmer();
  const procedures: WorkerProcedures = {
    async run(job) {
      running = new AbortController();
      const handler = await loadHandler(job.area, job.method);
      const result = await handler(job.params, callFor(job, taskFor(job, host, running.signal), host));
      return job.encoded ? encodeResult(result) : result;
    },
    cancel: () => running.abort(),
    hashFiles,
    statFolders,
    headUpdate: (root, from, commitId) => headUpdate(new Repository(root), from, commitId),
    aheadBehind: (root, local, upstream) => aheadBehind(new Repository(root).commits, local, upstream),
    recover: (root) => recover(new Repository(root)),
    trimMemory: () => memory.trim(),
    heapBytes() {
      const { total_heap_size, external_memory } = getHeapStatistics();
      return total_heap_size + Math.max(process.memoryUsage().arrayBuffers, external_memory - PARSER_RESERVE_BYTES);
    },
  };
  const host: ThreadLink<HostProcedures> = new ThreadLink(
    port,
    lookUpIn(() => procedures),
  );
}

function taskFor({ cancelFlag }: Job, host: ThreadLink<HostProcedures>, signal: AbortSignal): Task {
  let nextReport = performance.now() + FIRST_PROGRESS_MS;
  const throwIfCancelled = () => {
    if (Atomics.load(cancelFlag, 0) === 1) throw cancelled();
  };
  return {
    signal,
    throwIfCancelled,
    progress(title, done, total) {
      throwIfCancelled();
      if (performance.now() < nextReport) return;
      nextReport = performance.now() + PROGRESS_INTERVAL_MS;
      host.tell("progress", { title, done, total });
    },
    warn: (message) => host.tell("warn", message),
    async withDeadline(milliseconds, error, work) {
      host.tell("deadline", { milliseconds, error });
      try {
        return await work();
      } finally {
        host.tell("deadline", null);
      }
    },
  };
}

function callFor({ caller }: Job, task: Task, host: ThreadLink<HostProcedures>): Call {
  return {
    caller,
    task,
    openContext(cwd = caller.cwd) {
      const root = requireRoot(cwd);
      checkTrusted(root, caller.configDir);
      const repo = new Repository(root, caller.umask);
      return {
        repo,
        caller: { ...caller, cwd: realpathSync.native(cwd) },
        task,
        domains: domainsFor({ repo, caller, task }),
        ignoreDefaults: ignoreDefaultsOf(repo.domain),
        worktree: {
          changes: (rescan) => host.call("changes", root, rescan),
          omissions: () => host.call("omissions", root),
          recordHashes: (hashes) => host.tell("recordHashes", root, hashes),
        },
      };
    },
    output: (bytes) => host.call("output", new Uint8Array(bytes)),
    async *input() {
      for (let chunk = await host.call("input"); chunk !== null; chunk = await host.call("input")) yield chunk;
    },
  };
}
