import { listIfPresent, statIfPresent } from "../disk/files.ts";
import type { DiskWriter } from "../disk/writer.ts";
import { checkId, isId } from "../model/ids.ts";

/** A folder of JSON records, each named after its id. */
export class IdFolder {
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
      .map(({ name }) => (name.endsWith(".json") ? name.slice(0, -5) : ""))
      .filter(isId);
  }
}
