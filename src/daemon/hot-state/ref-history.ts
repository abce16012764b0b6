import { BoundedCache } from "../../common/bounded-cache.ts";
import { statIfPresent } from "../../core/disk/files.ts";
import { isRacy, statFingerprintOf } from "../../core/disk/read-stable.ts";
import { changedPaths } from "../../core/model/tree.ts";
import { listBranches, listRemoteBranches } from "../../core/repository/refs.ts";
import { listTags } from "../../core/repository/tags.ts";
import type { LiveWorktree, WorktreeSummary } from "./live-worktree.ts";

const REMEMBERED_CLOCKS = 1024;

/** What each name points at. */
export type Refs = ReadonlyMap<string, string>;

/**
 * Remembers where the refs were at each clock that a subscriber was given, so that one who resumes can be told which
 * have moved.
 */
export class RefHistory {
  readonly #byClock = new BoundedCache<Refs>(REMEMBERED_CLOCKS);
  #latest: Refs | null = null;
  #tags: { statFingerprint: number; refs: Refs } = { statFingerprint: Number.NaN, refs: new Map() };

  constructor(private readonly worktree: LiveWorktree) {}

  at(clock: string): Refs | undefined {
    return this.#byClock.get(clock);
  }

  /** The worktree's state, with a clock that also advances when a ref moves. Call it from a `reader`. */
  async now(): Promise<{ summary: WorktreeSummary; refs: Refs }> {
    const { repo, changeLog } = this.worktree;
    const remotes = [...listRemoteBranches(repo)].map(([name, id]) => [`remotes/${name}`, id] as const);
    const found = new Map([...listBranches(repo), ...remotes, ...this.#readTags()]);
    const known = this.#latest;
    const refs = known !== null && changedPaths(known, found).length === 0 ? known : found;
    if (known !== null && refs !== known) changeLog.record(null);
    this.#latest = refs;
    const summary = await this.worktree.summary();
    this.#byClock.set(summary.clock, refs, 1);
    return { summary, refs };
  }

  /** Each tag is a file to parse, so they are read only when their folder has changed. */
  #readTags(): Refs {
    const { repo } = this.worktree;
    const folder = statIfPresent(repo.recordPath(`tags/${repo.id}`));
    const statFingerprint = folder === undefined ? 0 : statFingerprintOf(folder);
    if (statFingerprint === this.#tags.statFingerprint) return this.#tags.refs;
    const racy = folder !== undefined && isRacy(folder, Date.now());
    const refs = new Map<string, string>();
    try {
      // One label can mark many commits.
      for (const { tag, commit_id } of listTags(repo))
        refs.set(`tags/${tag}`, (refs.get(`tags/${tag}`) ?? "") + commit_id);
    } catch {
      // A tag that is damaged, or that Python is writing, must not silence every subscriber.
      return this.#tags.refs;
    }
    this.#tags = { statFingerprint: racy ? Number.NaN : statFingerprint, refs };
    return refs;
  }
}
