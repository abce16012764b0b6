import { hash } from "node:crypto";
import type { DiskWriter } from "../../disk/writer.ts";
import type { PartialFiles } from "../partial-files.ts";
import type { ImportOptions, ImportOutcome, ObjectImport } from "../store.ts";

const BATCH_FILES = 1000;
const BATCH_BYTES = 4 << 20;

/** Writes incoming objects as plain files. */
export class LooseImport implements ObjectImport {
  /** In a durable import, the files that wait to be flushed together before they get their names. */
  #batch: { tempFile: string; id: string }[] = [];
  #batchBytes = 0;

  constructor(
    private readonly partials: PartialFiles,
    private readonly disk: DiskWriter,
    private readonly pathOf: (id: string) => string,
    private readonly options: ImportOptions,
  ) {}

  offsets(): Record<string, number> {
    return this.partials.offsets();
  }

  async add(id: string, bytes: Uint8Array): Promise<boolean> {
    if (hash("sha256", bytes) !== id) return false;
    const { bulk, durable } = this.options;
    if (bulk !== undefined) bulk.write(this.pathOf(id), bytes);
    else this.#accept(this.disk.writeTemp(bytes), id);
    if (durable) this.#batchBytes += bytes.length;
    if (this.#batch.length >= BATCH_FILES || this.#batchBytes >= BATCH_BYTES) await this.finish();
    return true;
  }

  async addStream(id: string, offset: number, rest: AsyncIterable<Uint8Array>): Promise<ImportOutcome> {
    await this.finish();
    const accept = (path: string) => {
      this.#accept(path, id);
      return this.finish();
    };
    return this.partials.receive(id, offset, rest, { accept });
  }

  async finish(): Promise<void> {
    const batch = this.#batch;
    [this.#batch, this.#batchBytes] = [[], 0];
    if (!this.options.durable) return;
    for (const { tempFile } of batch) this.disk.markForFlush(tempFile);
    await this.disk.flush();
    for (const { tempFile, id } of batch) this.disk.renameInto(tempFile, this.pathOf(id));
    await this.disk.flush();
  }

  #accept(tempFile: string, id: string): void {
    if (this.options.durable) this.#batch.push({ tempFile, id });
    else this.disk.renameInto(tempFile, this.pathOf(id));
  }
}
