import { sortedPaths } from "../../core/disk/paths.ts";
import { changedPaths } from "../../core/model/tree.ts";
import type { Changed } from "../../rpc/methods/daemon.ts";
import type { Peer } from "../connection.ts";
import type { LiveWorktree, WorktreeSummary } from "./live-worktree.ts";
import type { OpenWorktrees } from "./open-worktrees.ts";
import { RefHistory, type Refs } from "./ref-history.ts";

interface Subscription {
  readonly id: string;
  readonly peer: Peer;
  readonly selected: (path: string) => boolean;
  /** What the subscriber was last told. */
  clock: string;
  state: string | null;
  refs: Refs;
  congested: boolean;
}

const stateOf = ({ branch, head, operation, conflicts, ahead, behind }: WorktreeSummary) =>
  JSON.stringify([branch, head, operation, conflicts, ahead, behind]);

/**
 * Notifies subscribers. Each is told what differs from its last notification, so a slow one gets one summary and not a
 * backlog.
 */
export class Subscriptions {
  readonly #byRoot = new Map<string, { members: Set<Subscription>; stop: () => void }>();
  readonly #histories = new WeakMap<LiveWorktree, RefHistory>();
  #count = 0;

  constructor(private readonly worktrees: OpenWorktrees) {}

  async add(worktree: LiveWorktree, peer: Peer, selected: Subscription["selected"], since?: string) {
    const { root } = worktree.repo;
    const history = this.#historyOf(worktree);
    const { summary, refs } = await worktree.read(() => history.now());
    const missed = since !== undefined && since !== summary.clock;
    const subscription: Subscription = {
      id: String(++this.#count),
      peer,
      selected,
      clock: since ?? summary.clock,
      state: missed ? null : stateOf(summary),
      // If the refs at that clock are no longer known, every ref counts as moved.
      refs: missed ? (history.at(since) ?? new Map()) : refs,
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
    this.worktrees.wake(root);
    return { subscription: subscription.id, clock: summary.clock };
  }

  #historyOf(worktree: LiveWorktree): RefHistory {
    const history = this.#histories.get(worktree) ?? new RefHistory(worktree);
    this.#histories.set(worktree, history);
    return history;
  }

  #newGroup(root: string) {
    const members = new Set<Subscription>();
    const stop = this.worktrees.listen(root, (worktree) =>
      worktree.readInBackground(() => this.#tellAll(members, worktree)),
    );
    const group = { members, stop };
    this.#byRoot.set(root, group);
    return group;
  }

  async #tellAll(members: ReadonlySet<Subscription>, worktree: LiveWorktree): Promise<void> {
    const { summary, refs } = await this.#historyOf(worktree).now();
    if (worktree.writes.busy) return;
    const state = stateOf(summary);
    // Subscribers nearly always stand at the same clock, so what they missed is worked out once.
    const missedSince = memoised((clock: string) => {
      const since = worktree.changeLog.since(clock);
      return { fresh: since === null, paths: sortedPaths(since ?? worktree.tracker.index.dirty.keys()) };
    });
    const movedFrom = memoised((earlier: Refs) => sortedPaths(changedPaths(earlier, refs)));
    for (const member of members) {
      if (this.#isBehind(member, worktree.repo.root)) continue;
      const { fresh, paths: all } = missedSince(member.clock);
      const paths = all.filter(member.selected);
      const moved = movedFrom(member.refs);
      const news = fresh || paths.length > 0 || moved.length > 0 || state !== member.state;
      Object.assign(member, { clock: summary.clock, state, refs });
      const changed: Changed = { subscription: member.id, ...summary, fresh, refs: moved, paths };
      if (news) member.peer.notify("changed", changed);
    }
  }

  /** A subscriber that has not read its last messages is skipped, and is woken once it has. */
  #isBehind(member: Subscription, root: string): boolean {
    if (!member.congested && member.peer.congested) {
      member.congested = true;
      void member.peer.drained().then(() => {
        member.congested = false;
        this.worktrees.wake(root);
      });
    }
    return member.congested;
  }
}

function memoised<Key, Value extends object>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    const value = known.get(key) ?? compute(key);
    known.set(key, value);
    return value;
  };
}
