import { join } from "node:path";
import { listIfPresent, readIfPresent, removeIfPresent, statIfPresent } from "../../core/disk/files.ts";
import { withLock } from "../../core/disk/lock.ts";
import { DiskWriter } from "../../core/disk/writer.ts";
import type { NewRecord, RecordStore } from "./records.ts";

/** A file for each record. The lock holds across processes, so `muse hub token` can run beside the server. */
export class DiskRecords implements RecordStore {
  constructor(
    private readonly folder: string,
    private readonly umask: number,
  ) {
    this.#writer().removeAbandonedTempFiles();
  }

  async get(collection: string, key: string): Promise<string | null> {
    return readIfPresent(this.#pathOf(collection, key))?.toString() ?? null;
  }

  async list(collection: string): Promise<string[]> {
    const folder = join(this.folder, collection);
    return listIfPresent(folder).flatMap(({ name }) =>
      name.endsWith(".json") ? (readIfPresent(join(folder, name))?.toString() ?? []) : [],
    );
  }

  swap(collection: string, key: string, before: string | null, after: string | null): Promise<boolean> {
    return withLock(join(this.folder, "locks", collection), { umask: this.umask }, async () => {
      if ((await this.get(collection, key)) !== before) return false;
      const disk = this.#writer();
      if (after === null) disk.remove(this.#pathOf(collection, key));
      else
        for (const [tempFile, path] of await this.#draft(disk, [{ collection, key, text: after }]))
          disk.renameInto(tempFile, path);
      await disk.flush();
      return true;
    });
  }

  /** Two writers may hold one snapshot as edits to different bases, so the second must never replace the first. */
  async add(records: readonly NewRecord[]): Promise<void> {
    const disk = this.#writer();
    const drafts = await this.#draft(
      disk,
      records.filter(({ collection, key }) => !statIfPresent(this.#pathOf(collection, key))),
    );
    await withLock(join(this.folder, "locks", "add"), { umask: this.umask }, () => {
      for (const [tempFile, path] of drafts) {
        if (statIfPresent(path) === undefined) disk.renameInto(tempFile, path);
        else removeIfPresent(tempFile);
      }
    });
    await disk.flush();
  }

  async close(): Promise<void> {}

  /** The files are flushed before they are renamed, so that a power cut leaves no truncated record. */
  async #draft(disk: DiskWriter, records: readonly NewRecord[]) {
    const tempFiles = records.map(
      ({ collection, key, text }) => [disk.writeTemp(text), this.#pathOf(collection, key)] as const,
    );
    for (const [tempFile] of tempFiles) disk.markForFlush(tempFile);
    await disk.flush();
    return tempFiles;
  }

  #writer(): DiskWriter {
    return new DiskWriter(join(this.folder, "drafts"), this.umask);
  }

  #pathOf(collection: string, key: string): string {
    return join(this.folder, collection, `${key}.json`);
  }
}
