import { BoundedCache } from "../../../common/bounded-cache.ts";
import { parseJson } from "../../disk/documents.ts";
import { readIfPresent, statIfPresent } from "../../disk/files.ts";
import { EMPTY_ID } from "../../model/ids.ts";
import { type Manifest, PagedManifest } from "../../model/manifest.ts";
import type { SnapshotRecord } from "../../model/snapshot.ts";
import { snapshotIdOf, snapshotSchema } from "../../model/snapshot.ts";
import { timestamp } from "../../time.ts";
import type { SnapshotStore } from "../store.ts";
import { JsonFolder } from "./json-folder.ts";

const CACHED_ENTRIES = 600_000;
/**
 * A merge uses four manifests at once, so four always fit, however large they are. At most 256 small ones are kept,
 * because they are quick to read again and every worker has this cache.
 */
const weightOf = ({ size }: Manifest) => Math.min(Math.max(size, CACHED_ENTRIES / 256), CACHED_ENTRIES / 4);
const recent = new BoundedCache<Manifest>(CACHED_ENTRIES);

export class LooseSnapshots extends JsonFolder implements SnapshotStore {
  protected readonly kind = "snapshot";

  read(id: string): Manifest {
    if (id === EMPTY_ID) return new Map();
    const cached = recent.get(this.pathOf(id));
    if (cached !== undefined) return cached;
    const { manifest } = this.readRecord(id);
    return recent.set(this.pathOf(id), manifest, weightOf(manifest));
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

  write(manifest: Manifest, createdAt = timestamp()): string {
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
    recent.set(path, paged, weightOf(paged));
    return id;
  }
}
