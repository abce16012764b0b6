import { randomBytes } from "node:crypto";
import type { DiskWriter } from "../../../disk/writer.ts";
import { MAX_RECORDS } from "./pack.ts";
import { PackWriter } from "./pack-writer.ts";

/** A pack's name starts with this. A `new` pack has not been searched for deltas yet. */
export type PackLabel = "new" | "repacked";

/** Packs that are being written for one folder. When one is full, the next is started. */
export class PackDrafts {
  writers: PackWriter[] = [];

  constructor(
    private readonly folder: string,
    private readonly disk: DiskWriter,
    private readonly maxBytes: number,
    private readonly label: PackLabel = "new",
  ) {}

  /** The pack that the next record goes into. */
  get current(): PackWriter {
    const last = this.writers.at(-1);
    if (last !== undefined && !last.isSealed) {
      if (last.size < this.maxBytes && last.records.length < MAX_RECORDS) return last;
      last.seal();
      this.disk.startFlushing(last.path);
    }
    const writer = new PackWriter(this.disk);
    this.writers.push(writer);
    return writer;
  }

  /** Completes the files. The disk writer's next flush makes them durable. */
  seal(): void {
    this.writers = this.writers.filter(({ records }) => records.length > 0);
    for (const writer of this.writers) {
      writer.seal();
      this.disk.markForFlush(writer.path);
    }
  }

  /** Gives the packs their names, oldest first. They must be durable by now, because every reader will trust them. */
  publish(): void {
    for (let writer = this.writers[0]; writer?.isSealed; writer = this.writers[0]) {
      this.disk.renameDurable(writer.path, `${this.folder}/${this.label}-${randomBytes(12).toString("hex")}.pack`);
      this.writers.shift();
    }
  }

  discard(): void {
    for (const writer of this.writers.splice(0)) writer.discard();
  }
}
