import { isUtf8 } from "node:buffer";
import * as z from "zod";
import { sum } from "../../../common/sum.ts";
import { parseJson } from "../../disk/documents.ts";
import { listIfPresent, readIfPresent, statIfPresent } from "../../disk/files.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import { damaged, type MuseError } from "../../errors.ts";
import { checkId, isId } from "../../model/ids.ts";
import type { RecordCollection } from "../store.ts";

const fieldsSchema = z.record(z.string(), z.unknown());

/** A folder of JSON files, each named after the id of the snapshot or commit that it holds. */
export abstract class JsonFolder implements RecordCollection {
  protected abstract readonly kind: "snapshot" | "commit";

  constructor(
    protected readonly folder: string,
    protected readonly disk: DiskWriter,
  ) {}

  pathOf(id: string): string {
    return `${this.folder}/${checkId(id)}.json`;
  }

  has(id: string): boolean {
    return isId(id) && statIfPresent(this.pathOf(id)) !== undefined;
  }

  ids(): string[] {
    return listIfPresent(this.folder)
      .filter(({ name }) => name.endsWith(".json"))
      .map(({ name }) => name.slice(0, -".json".length))
      .filter(isId);
  }

  storedAt(id: string): number | undefined {
    return statIfPresent(this.pathOf(id))?.ctimeMs;
  }

  spaceUsed(ids: readonly string[]): number {
    return sum(ids.map((id) => statIfPresent(this.pathOf(id))?.size ?? 0));
  }

  remove(id: string): void {
    this.disk.remove(this.pathOf(id));
  }

  damaged(id: string, cause: string): MuseError {
    return damaged(this.pathOf(id), cause);
  }

  readFields(id: string): Record<string, unknown> {
    const bytes = this.readBytes(id);
    if (!isUtf8(bytes)) throw this.damaged(id, "it is not UTF-8");
    const fields = parseJson(bytes.toString(), fieldsSchema, this.pathOf(id));
    if (fields[`${this.kind}_id`] !== id) throw this.damaged(id, "it holds another id than its name");
    return fields;
  }

  protected readBytes(id: string): Buffer {
    const bytes = readIfPresent(this.pathOf(id));
    if (bytes === null) throw this.damaged(id, `the ${this.kind} is missing`);
    return bytes;
  }
}
