import { status } from "../../core/operations/repository/status.ts";
import { pathspec } from "../../core/pathspec.ts";
import { readConfig, upstreamOf } from "../../core/storage/config.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { PROTOCOL } from "../../rpc/protocol.ts";
import type { Handlers } from "../handlers/handler.ts";
import { findWorktree, type Request, requireWorktree } from "../request.ts";

const OUTSIDE = {
  root: null,
  domain: null,
  branch: null,
  head: null,
  dirty: 0,
  operation: null,
  ahead: 0,
  behind: 0,
  clock: null,
};

export const handlers: Handlers<Areas["daemon"], Request> = {
  "daemon.info": (_, { daemon }) => ({
    version: MUSE_BUILD.version,
    protocol: PROTOCOL,
    pid: process.pid,
    rss_bytes: process.memoryUsage.rss(),
    uptime_seconds: Math.round(process.uptime()),
    socket: daemon.settings.socket,
    log_file: daemon.settings.logFile,
    workers: daemon.pool.size,
    worktrees: daemon.worktrees.all().map(({ repo, watcher, tracker, lastRescan }) => ({
      root: repo.root,
      mode: watcher.scanningBecause === null ? "watching" : "scanning",
      mode_reason: watcher.scanningBecause,
      files: tracker.index.fileCount,
      watches: watcher.watchCount,
      hashed: tracker.hashed,
      last_rescan: lastRescan,
    })),
  }),

  "daemon.stop"(_, { daemon }) {
    void daemon.stop("a client asked");
    return { pid: process.pid };
  },

  "rpc.discover": async () => (await import("../../rpc/openrpc.ts")).openRpcDocument(),

  status({ rescan, ignored }, request) {
    const worktree = requireWorktree(request);
    const { repo, tracker } = worktree;
    const reader = async () => {
      const { ahead, behind, clock, branch } = await worktree.summary();
      const upstream = branch === null ? null : upstreamOf(readConfig(repo), branch);
      return { ...(await status(repo, tracker, { ignored })), upstream, ahead, behind, clock };
    };
    return worktree
      .read(reader, rescan ? "always" : "never")
      .finally(() => request.warnings.push(...worktree.notices.splice(0)));
  },

  async prompt(_, request) {
    const worktree = findWorktree(request);
    if (worktree === null) return OUTSIDE;
    const { conflicts: _conflicts, ...summary } = await worktree.read(() => worktree.summary());
    return { root: worktree.repo.root, domain: worktree.repo.domain, ...summary };
  },

  subscribe({ paths, since }, request) {
    const { caller, daemon, peer } = request;
    const worktree = requireWorktree(request);
    return daemon.subscriptions.add(worktree, peer, pathspec({ repo: worktree.repo, caller }, paths), since);
  },

  unsubscribe: ({ subscription }, { peer }) => ({ unsubscribed: peer.release(subscription) }),
};
