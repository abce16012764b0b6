import { closeSync, openSync } from "node:fs";
import { BoundedCache } from "../../common/bounded-cache.ts";
import { defined } from "../../common/defined.ts";
import { removeIfPresent, writeAll } from "../disk/files.ts";
import { nameOf } from "../disk/paths.ts";
import { isLinkTarget, objectOfFile, standInFor } from "../disk/stand-in.ts";
import type { Repository } from "../repository/repository.ts";
import { storeFile } from "../store/file-content.ts";
import type { Task } from "../task.ts";
import type { NotCarried } from "./not-carried.ts";
import type { ObjectStream } from "./object-stream.ts";
import type { GitEdit } from "./tree-changes.ts";
import { MODES } from "./tree-changes.ts";

/** A larger blob goes through a temporary file, because the store takes its content without waiting. */
const MAX_HELD_BYTES = 16 << 20;
const REMEMBERED_BLOBS = 200_000;
const CONVERTING = /^[^#\n]*[ \t](filter=|eol=crlf|ident\b|working-tree-encoding=)/m;

interface Wanted {
  readonly path: string;
  readonly entry: NonNullable<GitEdit["after"]>;
}

/** One blob is two objects if it is both a link's target and a file's content. */
const keyOf = ({ mode, id }: Wanted["entry"]) => (mode === MODES.link ? `${id} link` : id);

/** Copies git's blobs into a store. */
export class BlobImport {
  /** A merge brings in again the blobs of the branch that it merges. */
  readonly #recent = new BoundedCache<string>(REMEMBERED_BLOBS);

  constructor(
    private readonly repo: Repository,
    private readonly stream: ObjectStream,
    private readonly task: Task,
    private readonly notCarried: NotCarried,
  ) {}

  /** Stores these blobs, and returns a lookup for their objects. */
  async store(wanted: readonly Wanted[]): Promise<(entry: Wanted["entry"]) => string> {
    const ids = new Map<string, string>();
    const lacking = new Map<string, Wanted>();
    for (const one of wanted) {
      const key = keyOf(one.entry);
      const known = this.#recent.get(key);
      if (known === undefined) lacking.set(key, one);
      else ids.set(key, known);
    }
    this.stream.request(Array.from(lacking.values(), ({ entry }) => entry.id));
    for (const [key, one] of lacking) {
      this.task.throwIfCancelled();
      const id = await this.stream.next(
        () => `a version of ${one.path}`,
        async (output, size) =>
          size > MAX_HELD_BYTES
            ? this.#storeLarge(output.parts(size))
            : this.#storeSmall(one, await output.bytes(size)),
      );
      ids.set(key, this.#recent.set(key, id, 1));
    }
    return (entry) => defined(ids.get(keyOf(entry)));
  }

  #storeSmall({ path, entry }: Wanted, bytes: Buffer): string {
    const { objects } = this.repo;
    if (entry.mode === MODES.link && isLinkTarget(bytes)) return objects.write(standInFor(bytes));
    if (entry.mode === MODES.link) this.notCarried.add("link", path);
    if (nameOf(path) === ".gitattributes" && CONVERTING.test(bytes.toString())) this.notCarried.add("attributes", path);
    return objects.writeForRepack(objectOfFile(bytes));
  }

  async #storeLarge(parts: AsyncIterable<Buffer>): Promise<string> {
    const { disk, objects } = this.repo;
    const file = disk.writeTemp("");
    const fd = openSync(file, "w");
    try {
      for await (const part of parts) writeAll(fd, part);
      return storeFile(objects, file, this.task).id;
    } finally {
      closeSync(fd);
      removeIfPresent(file);
    }
  }
}
