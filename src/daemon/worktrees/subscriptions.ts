import { sortedPaths } from "../../core/disk/paths.ts";
import { listBranches, listRemoteBranches } from "../../core/storage/refs.ts";
import { changedPaths } from "../../core/storage/tree.ts";
import type { Changed } from "../../rpc/methods/daemon.ts";
import type { Peer } from "../session.ts";
import type { LiveWorktree, WorktreeSummary } from "./live-worktree.ts";
import type { Worktrees } from "./worktrees.ts";

interface Subscription {
  readonly id: string;
  readonly peer: Peer;
  readonly selected: (path: string) => boolean;
  /** What the subscriber was last told. */
  clock: string;
  state: string | null;
  refs: ReadonlyMap<string, string>;
  congested: boolean;
}

const stateOf = ({ branch, head, operation, conflicts, ahead, behind }: WorktreeSummary) =>
  JSON.stringify([branch, head, operation, conflicts, ahead, behind]);

const refsOf = ({ repo }: LiveWorktree) =>
  new Map([
    ...listBranches(repo),
    ...[...listRemoteBranches(repo)].map(([name, id]) => [`remotes/${name}`, id] as const),
  ]);

/** Each subscriber is told the difference from what it last heard, so a slow one gets one summary and not a queue. */
export class Subscriptions {
  readonly #byRoot = new Map<string, { members: Set<Subscription>; stop: () => void }>();
  #count = 0;

  constructor(private readonly worktrees: Worktrees) {}

  async add(worktree: LiveWorktree, peer: Peer, selected: Subscription["selected"], since?: string) {
    const { root } = worktree.repo;
    const summary = await worktree.read(() => worktree.summary());
    const missed = since !== undefined && since !== summary.clock;
    const subscription: Subscription = {
      id: String(++this.#count),
      peer,
      selected,
      clock: since ?? summary.clock,
      state: missed ? null : stateOf(summary),
      refs: refsOf(worktree),
      congested: false,
    };
    const group = this.#byRoot.get(root) ?? this.#newGroup(root);
    group.members.add(subscription);
    peer.own(subscription.id, () => {
      if (!group.members.delete(subscription) || group.members.size > 0) return;
      group.stop();
      this.#byRoot.delete(root);
    });
    // Also covers a change that came while this call ran, when the worktree had no listener yet.
    if (missed || worktree.watcher.hasMarks) this.worktrees.wake(root);
    return { subscription: subscription.id, clock: summary.clock };
  }

  #newGroup(root: string) {
    const members = new Set<Subscription>();
    const stop = this.worktrees.listen(root, (worktree) =>
      worktree.read(async () => {
        const summary = await worktree.summary();
        if (worktree.writes.busy) return;
        const refs = refsOf(worktree);
        for (const member of members) this.#tell(member, worktree, summary, refs);
      }),
    );
    const group = { members, stop };
    this.#byRoot.set(root, group);
    return group;
  }

  #tell(member: Subscription, worktree: LiveWorktree, summary: WorktreeSummary, refs: Subscription["refs"]): void {
    if (member.congested) return;
    if (member.peer.congested) {
      member.congested = true;
      void member.peer.drained().then(() => {
        member.congested = false;
        this.worktrees.wake(worktree.repo.root);
      });
      return;
    }
    const since = worktree.changeLog.since(member.clock);
    const paths = sortedPaths(since ?? worktree.tracker.index.dirty.keys()).filter(member.selected);
    const moved = sortedPaths(changedPaths(member.refs, refs));
    const state = stateOf(summary);
    const news = since === null || paths.length > 0 || moved.length > 0 || state !== member.state;
    Object.assign(member, { clock: summary.clock, state, refs });
    const changed: Changed = { subscription: member.id, ...summary, fresh: since === null, refs: moved, paths };
    if (news) member.peer.notify("changed", changed);
  }
}
