import { formatJson, parseJson } from "../../disk/documents.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import type { Commit, CommitNode } from "../../model/commit.ts";
import { commitSchema } from "../../model/commit.ts";
import { cachedNode } from "../record-caches.ts";
import type { CommitStore } from "../store.ts";
import { JsonFolder } from "./json-folder.ts";
import type { LooseObjects } from "./objects.ts";

export class LooseCommits extends JsonFolder implements CommitStore {
  protected readonly kind = "commit";

  constructor(
    folder: string,
    disk: DiskWriter,
    private readonly objects: LooseObjects,
  ) {
    super(folder, disk);
  }

  read(id: string): Commit {
    return parseJson(this.readBytes(id).toString(), commitSchema, this.pathOf(id));
  }

  node(id: string): CommitNode {
    return cachedNode(this.folder, id, () => this.read(id));
  }

  add(commits: Iterable<Commit>, objects: Iterable<string>): number {
    for (const id of objects) this.objects.publish(id);
    let added = 0;
    for (const commit of commits) {
      if (this.has(commit.commit_id)) continue;
      this.disk.write(this.pathOf(commit.commit_id), formatJson(commit));
      added++;
    }
    return added;
  }

  async prepareAnnotation(): Promise<void> {}

  /** Writes files that get their names only once they are durable, because they will hide the packed copies. */
  async writeDurably(commits: readonly (readonly [id: string, fields: object])[]): Promise<void> {
    const drafts = commits.map(([id, fields]) => ({ id, tempFile: this.disk.writeTemp(formatJson(fields)) }));
    for (const { tempFile } of drafts) this.disk.markForFlush(tempFile);
    await this.disk.flush();
    for (const { id, tempFile } of drafts) this.disk.renameDurable(tempFile, this.pathOf(id));
  }
}
