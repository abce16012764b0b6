import { parentsOf } from "../model/commit.ts";
import type { Repository } from "../repository/repository.ts";
import type { Root } from "../repository/roots.ts";
import { objectsAddedBy } from "../store/snapshot-objects.ts";
import type { Task } from "../task.ts";

/**
 * Everything that can be reached from some roots, read from the disk and not from a cache. It throws on damage, because
 * whatever a damaged record names is unknown, and might be removed by mistake.
 */
export class Reachable {
  readonly commits = new Set<string>();
  readonly snapshots = new Set<string>();
  readonly objects = new Set<string>();

  constructor(
    private readonly repo: Repository,
    private readonly task: Task,
  ) {}

  /**
   * If `whole` is set, a missing record is damage. Otherwise it is skipped, because the history may be left from a
   * broken transfer.
   */
  addHistory(tip: string, whole: boolean): void {
    const { commits, snapshots } = this.repo;
    const queue = [tip];
    const found = [];
    for (const id of queue) {
      if (this.commits.has(id) || !(whole || commits.has(id))) continue;
      this.task.throwIfCancelled();
      const commit = commits.read(id);
      this.commits.add(id);
      queue.push(...parentsOf(commit));
      if (whole || snapshots.has(commit.snapshot_id)) found.push(commit.snapshot_id);
    }
    this.addSnapshots(found);
  }

  addSnapshots(ids: readonly string[]): void {
    const fresh = new Set(ids.filter((id) => !this.snapshots.has(id)));
    for (const id of fresh) this.snapshots.add(id);
    for (const id of fresh) {
      this.task.throwIfCancelled();
      for (const object of objectsAddedBy(this.repo.snapshots, id, this.snapshots)) this.objects.add(object);
    }
  }

  /** Unlike a ref, such a root may name something that is gone. */
  addRoots(roots: Iterable<Root>): void {
    const commits = new Set(this.repo.commits.ids());
    const snapshots = new Set(this.repo.snapshots.ids());
    for (const { kind, id } of roots) {
      const mayBe = (wanted: Root["kind"]) => kind === wanted || kind === "unknown";
      if (mayBe("object")) this.objects.add(id);
      if (mayBe("commit") && commits.has(id)) this.addHistory(id, false);
      if (mayBe("snapshot") && snapshots.has(id)) this.addSnapshots([id]);
    }
  }
}
