import { pathspec } from "../../core/context/pathspec.ts";
import { status } from "../../core/operations/repository/status.ts";
import { readConfig, upstreamOf } from "../../core/repository/config.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { PROTOCOL } from "../../rpc/protocol.ts";
import type { Handlers } from "../requests/handler.ts";
import { findWorktree, type Request, requireWorktree } from "../requests/request.ts";
import { symbolStatusOf } from "./symbol-status.ts";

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

  async status({ rescan, ignored, symbols: wait }, request) {
    const worktree = requireWorktree(request);
    const { repo, tracker } = worktree;
    const reader = async () => {
      const { ahead, behind, clock, branch } = await worktree.summary();
      const upstream = branch === null ? null : upstreamOf(readConfig(repo), branch);
      request.warnings.push(...tracker.omissions().warnings);
      return { ...(await status(repo, tracker, { ignored })), upstream, ahead, behind, clock };
    };
    const result = await worktree
      .read(reader, rescan ? "always" : "never")
      .finally(() => request.warnings.push(...worktree.notices.splice(0)));
    const symbols = symbolStatusOf(worktree);
    return {
      ...result,
      symbols: wait ? await symbols.await(result.clock, request) : symbols.peek(result.clock, request),
    };
  },

  async prompt(_, request) {
    const worktree = findWorktree(request);
    if (worktree === null) return OUTSIDE;
    const { conflicts: _conflicts, ...summary } = await worktree.read(() => worktree.summary());
    if (summary.dirty > 0) symbolStatusOf(worktree).peek(summary.clock, request);
    return { root: worktree.repo.root, domain: worktree.repo.domain, ...summary };
  },

  subscribe({ paths, since }, request) {
    const { caller, daemon, peer } = request;
    const worktree = requireWorktree(request);
    return daemon.subscriptions.add(worktree, peer, pathspec({ repo: worktree.repo, caller }, paths), since);
  },

  unsubscribe: ({ subscription }, { peer }) => ({ unsubscribed: peer.release(subscription) }),
};
