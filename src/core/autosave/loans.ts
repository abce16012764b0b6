import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { readTextIfPresent } from "../disk/files.ts";
import { unlessDamaged } from "../errors.ts";
import { idSchema } from "../model/ids.ts";
import type { Repository } from "../repository/repository.ts";
import { LARGE_BYTES } from "../store/chunker.ts";
import { cancellable } from "../store/file-content.ts";
import type { Borrowing } from "../store/store.ts";
import type { Task } from "../task.ts";

export const LOANS_RECORD = "local/autosave/borrowed.json";
export const loansSchema = z.object({ version: z.literal(1), objects: z.array(idSchema) });

/**
 * The repository's objects whose chunks autosave uses in place of its own. They are listed in a record, which keeps them
 * from `gc`. An object is listed before anything depends on it, and for as long as anything does.
 */
export class Loans {
  /** Whether an object was borrowed from since this was opened. Copies of its chunks can then be freed. */
  hasGrown = false;
  #ids: Set<string> | undefined;

  constructor(
    private readonly repo: Repository,
    private readonly borrowing: Borrowing,
    private readonly task: Task,
  ) {}

  /** It reads all of the object, so that nothing comes to depend on one that is damaged. */
  borrow(id: string): void {
    const { objects } = this.repo;
    if ((objects.sizeIfPresent(id) ?? 0) <= LARGE_BYTES) return;
    // The object can outlive the commit that names it.
    objects.pin(id);
    if (this.#listed.has(id)) return;
    if (unlessDamaged(() => this.borrowing.borrow(id, cancellable(objects.stream(id), this.task))) === null) return;
    this.#listed.add(id);
    this.hasGrown = true;
  }

  /** Call it before the content is flushed. */
  async save(): Promise<void> {
    if (this.hasGrown) await this.#write();
  }

  async returnUnused(): Promise<void> {
    const [listed, needed] = [this.#listed, this.borrowing.borrowedFrom()];
    [this.#ids, this.hasGrown] = [needed, false];
    if ([...listed].some((id) => !needed.has(id))) await this.#write();
  }

  async #write(): Promise<void> {
    const { disk } = this.repo;
    const tempFile = disk.writeTemp(JSON.stringify({ version: 1, objects: [...this.#listed] }));
    disk.markForFlush(tempFile);
    await disk.flush();
    disk.renameDurable(tempFile, this.repo.recordPath(LOANS_RECORD));
    await disk.flush();
  }

  get #listed(): Set<string> {
    const file = this.repo.recordPath(LOANS_RECORD);
    const read = (text: string | null) =>
      text === null ? null : unlessDamaged(() => parseJson(text, loansSchema, file).objects);
    // The chunks' own records say the same, but take longer to read.
    this.#ids ??= new Set(read(readTextIfPresent(file)) ?? this.borrowing.borrowedFrom());
    return this.#ids;
  }
}
