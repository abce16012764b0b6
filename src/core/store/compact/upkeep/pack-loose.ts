// Moves the plain files of the default format into packs. A file is deleted only after its packed copy is durable, and
// has been read back and compared. One that is damaged stays where it is.

import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { listIfPresent, pruneEmptyFolders } from "../../../disk/files.ts";
import { factsOf, isDamage, unlessDamaged } from "../../../errors.ts";
import { commitIdOf } from "../../../model/commit.ts";
import { hashOfChunks } from "../../../model/ids.ts";
import type { Task } from "../../../task.ts";
import { basesInHistoryOrder } from "../../edit-chain.ts";
import { cancellable } from "../../file-content.ts";
import type { Store } from "../../store.ts";
import type { StoreParts } from "../parts.ts";

/** Plain files are deleted in batches, so that a conversion needs little free space. */
const BATCH = { bytes: 256 << 20, files: 20_000 };

export interface PackingOptions {
  readonly task: Task;
  /**
   * Runs `remove` where no annotation can be written meanwhile. It is given a test for the commits whose files must
   * stay, because `undo` would look for them.
   */
  readonly amongAnnotations: (remove: (isAnnotated: (commitId: string) => boolean) => void) => Promise<void>;
}

interface Mover {
  readonly title: string;
  readonly ids: readonly string[];
  /** Returns about how many bytes it read. */
  pack(id: string): number;
  /** Deletes the files of those ids whose packed copies are the same. */
  settle(ids: readonly string[]): void | Promise<void>;
}

export async function packLooseFiles(store: StoreParts & Pick<Store, "flush">, options: PackingOptions): Promise<void> {
  const { task } = options;
  // Objects go first, because the gc of Python Muse deletes any plain object that no plain commit names.
  for (const moverFor of [objectMover, snapshotMover, commitMover]) {
    const { title, ids, pack, settle } = moverFor(store, options);
    let [batch, bytes]: [string[], number] = [[], 0];
    for (const [done, id] of ids.entries()) {
      task.progress(title, done, ids.length);
      const read = sparingDamage(task, () => pack(id));
      if (read !== null) batch.push(id);
      bytes += read ?? 0;
      if (bytes < BATCH.bytes && batch.length < BATCH.files && done < ids.length - 1) continue;
      await store.flush(task);
      await settle(batch);
      [batch, bytes] = [[], 0];
    }
  }
  for (const name of ["objects", "kept", "snapshots", "commits"]) removeEmptyFolders(join(store.path, "..", name));
  await store.flush(task);
}

/** Null if the file is damaged, or if `gc` has just removed it. */
function sparingDamage<T>(task: Task, work: () => T): T | null {
  try {
    return work();
  } catch (error) {
    const { code, message, data } = factsOf(error);
    if (isDamage(error)) task.warn(`${message} It was not packed.`);
    else if (code !== "missing-object" && data.errno !== "ENOENT") throw error;
    return null;
  }
}

function objectMover({ objects }: StoreParts, { task }: PackingOptions): Mover {
  const { loose } = objects;
  return {
    title: "Packing files",
    ids: loose.ids(),
    pack(id) {
      objects.writeStream(cancellable(loose.stream(id), task), loose.modeOf(id), loose.storedAt(id));
      return loose.size(id);
    },
    settle(ids) {
      for (const [done, id] of ids.entries()) {
        task.progress("Comparing files", done, ids.length);
        if (sparingDamage(task, () => hashOfChunks(cancellable(objects.streamPacked(id), task))) === id)
          loose.remove(id);
      }
    },
  };
}

function snapshotMover({ snapshots, commits }: StoreParts, { task }: PackingOptions): Mover {
  const { loose } = snapshots;
  const commitIds = loose.ids().length === 0 ? [] : commits.ids();
  const bases = basesInHistoryOrder(commitIds.flatMap((id) => unlessDamaged(() => commits.node(id)) ?? []));
  const details = new Map<string, unknown>();
  return {
    title: "Packing snapshots",
    ids: [...new Set([...bases.keys(), ...loose.ids()])].filter((id) => loose.has(id)),
    pack(id) {
      const { manifest, ...rest } = snapshots.readLoose(id);
      snapshots.add({ manifest, ...rest }, bases.get(id), loose.storedAt(id) ?? Date.now());
      details.set(id, rest);
      return loose.spaceUsed([id]);
    },
    settle(ids) {
      for (const [done, id] of ids.entries()) {
        task.progress("Comparing snapshots", done, ids.length);
        // Reading it checks the manifest against the id.
        const packed = sparingDamage(task, () => snapshots.readWhole(id));
        if (packed && isDeepStrictEqual({ fields: packed.fields, foreign: packed.foreign }, details.get(id)))
          loose.remove(id);
        details.delete(id);
      }
    },
  };
}

function commitMover({ commits }: StoreParts, { task, amongAnnotations }: PackingOptions): Mover {
  const { loose } = commits;
  // Through JSON and back, as the packed copy went.
  const isSame = (id: string) => JSON.stringify(commits.packedFields(id)) === JSON.stringify(loose.readFields(id));
  return {
    title: "Packing commits",
    ids: loose.ids(),
    pack(id) {
      const fields = loose.readFields(id);
      if (commitIdOf(loose.read(id)) !== id) throw loose.damaged(id, "it does not match its id");
      commits.addFields(id, fields, loose.storedAt(id) ?? Date.now());
      return loose.spaceUsed([id]);
    },
    settle: (ids) =>
      amongAnnotations((isAnnotated) => {
        for (const id of ids)
          if (!isAnnotated(id) && loose.has(id) && sparingDamage(task, () => isSame(id))) loose.remove(id);
      }),
  };
}

function removeEmptyFolders(folder: string): void {
  for (const { name } of listIfPresent(folder)) pruneEmptyFolders(join(folder, name), folder);
  pruneEmptyFolders(folder, dirname(folder));
}
