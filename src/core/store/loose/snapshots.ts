import { formatJson, parseJson } from "../../disk/documents.ts";
import { readIfPresent, statIfPresent } from "../../disk/files.ts";
import { EMPTY_ID } from "../../model/ids.ts";
import { type Manifest, PagedManifest } from "../../model/manifest.ts";
import type { SnapshotRecord } from "../../model/snapshot.ts";
import { snapshotIdOf, snapshotSchema } from "../../model/snapshot.ts";
import { timestamp } from "../../time.ts";
import { cachedManifest, cacheManifest } from "../record-caches.ts";
import type { SnapshotOptions, SnapshotStore } from "../store.ts";
import { JsonFolder } from "./json-folder.ts";

export class LooseSnapshots extends JsonFolder implements SnapshotStore {
  protected readonly kind = "snapshot";

  read(id: string): Manifest {
    if (id === EMPTY_ID) return new Map();
    return cachedManifest(this.folder, id) ?? cacheManifest(this.folder, id, this.readRecord(id).manifest);
  }

  storedEdits(): null {
    return null;
  }

  readRecord(id: string): SnapshotRecord {
    return parseJson(this.readBytes(id).toString(), snapshotSchema, this.pathOf(id));
  }

  approximateTime(id: string): number {
    return statIfPresent(this.pathOf(id))?.mtimeMs ?? 0;
  }

  /** Python indents its JSON, and `write` does not. */
  isForeign(id: string): boolean {
    return readIfPresent(this.pathOf(id))?.toString("latin1", 0, 2) === "{\n";
  }

  /** Replaces the file, with these fields as they are. */
  writeFields(id: string, fields: object, foreign: boolean): void {
    this.disk.write(this.pathOf(id), foreign ? formatJson(fields) : `${JSON.stringify(fields)}\n`);
  }

  write(manifest: Manifest, { createdAt = timestamp() }: SnapshotOptions = {}): string {
    const paged = PagedManifest.from(manifest);
    const id = snapshotIdOf(paged);
    const path = this.pathOf(id);
    // An existing file stays, unless it is too short to hold the manifest, as after a power cut.
    const shortest = paged.hashedBytes().reduce((sum, bytes) => sum + bytes.length, id.length);
    if ((statIfPresent(path)?.size ?? 0) >= shortest) this.disk.markForFlush(path);
    else {
      const head = Buffer.from(`{"snapshot_id":"${id}","manifest":{`);
      const tail = Buffer.from(`\n},"created_at":${JSON.stringify(createdAt)}}\n`);
      this.disk.write(path, [head, ...paged.jsonBytes(), tail]);
    }
    cacheManifest(this.folder, id, paged);
    return id;
  }
}
