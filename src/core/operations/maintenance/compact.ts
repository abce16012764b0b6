import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { replaceFile, statIfPresent } from "../../disk/files.ts";
import { tryLock } from "../../disk/lock.ts";
import { refusal, unlessDamaged } from "../../errors.ts";
import { allWorktrees } from "../../maintenance/named-commits.ts";
import { identityFile, readIdentity, withFormat } from "../../repository/identity.ts";
import { Repository } from "../../repository/repository.ts";
import { annotationRecord, createStore, packStore, sizeOfStore, unpackStore } from "../../store/open.ts";
import type { StoreFormat } from "../../store/store.ts";
import { operationNumbers, readOperation } from "../../transaction/operation-log.ts";
import { transact } from "../../transaction/transaction.ts";

interface CompactOptions {
  readonly off?: boolean;
  readonly auto?: boolean;
}

/**
 * A compact repository also reads plain files. So the format changes first on the way in and last on the way out, and a
 * conversion that is killed leaves a whole repository. Running it again finishes it.
 */
export async function compact(ctx: OperationContext, { off, auto }: CompactOptions) {
  const { repo, task } = ctx;
  if (off && auto)
    throw refusal("usage", "--auto never converts, so it cannot go with --off.", "Leave one of them out.");
  const bytes_before = sizeOfStore(repo.sharedDir);
  if (!auto) await alone(ctx, off ? convertBack : convertAndRepack);
  else if (repo.packs?.backlog()) await repo.packs.repack("recent", task);
  const { format } = readIdentity(repo.sharedDir);
  return {
    compact: format === "compact",
    converted: format !== repo.format,
    bytes_before,
    bytes_after: sizeOfStore(repo.sharedDir),
  };
}

/** Each direction deletes what the other has just written, so two conversions must never overlap. */
async function alone(ctx: OperationContext, convert: (ctx: OperationContext) => Promise<void>): Promise<void> {
  const { repo } = ctx;
  const lock = await tryLock(repo.conversionLockDir, repo.disk.umask);
  if (lock === null)
    throw refusal("locked", `Another \`muse compact\` is running in ${repo.root}.`, "Wait for it to finish.");
  try {
    await convert(reopened(ctx));
  } finally {
    lock.release();
  }
}

const reopened = (ctx: OperationContext) => ({ ...ctx, repo: new Repository(ctx.repo.root, ctx.repo.disk.umask) });

async function convertAndRepack(before: OperationContext): Promise<void> {
  await transact(before, "compact", async () => {
    if (before.repo.format !== "compact") await writeFormat(before.repo, "compact");
    await moveStash(before.repo, "default", "compact");
  });
  const ctx = reopened(before);
  const { repo, task } = ctx;
  await packStore(repo.sharedDir, repo.disk, {
    task,
    expectsRepack: true,
    amongAnnotations: (remove) =>
      transact(ctx, "compact", () => {
        const named = recordsInOperationLogs(repo);
        remove((commitId) => named.has(annotationRecord(commitId)));
      }),
  });
  createStore(repo.sharedDir, repo.disk.umask, "compact");
  await repo.packs?.repack("all", task);
}

async function convertBack(ctx: OperationContext): Promise<void> {
  const { repo, task } = ctx;
  if (repo.format !== "compact") return;
  await unpackStore(repo.sharedDir, repo.disk, task, (finish) =>
    transact(ctx, "compact --off", async () => {
      await finish();
      await moveStash(repo, "compact", "default");
      await writeFormat(repo, "default");
    }),
  );
}

/** It is no record of the transaction, because `undo` must not change the format without converting. */
async function writeFormat({ sharedDir, id, disk }: Repository, format: StoreFormat): Promise<void> {
  const file = identityFile(sharedDir);
  replaceFile(file, formatJson(withFormat(readIdentity(sharedDir).fields, id, format)), disk.fileMode);
  disk.markForFlush(file);
  await disk.flush();
}

/** If both places hold a stash, another program has written one of them, and neither is replaced. */
async function moveStash({ stashPlaces, disk }: Repository, from: StoreFormat, to: StoreFormat): Promise<void> {
  if (statIfPresent(stashPlaces[from]) === undefined || statIfPresent(stashPlaces[to]) !== undefined) return;
  disk.renameInto(stashPlaces[from], stashPlaces[to]);
  disk.markForFlush(stashPlaces[from]);
  await disk.flush();
}

function recordsInOperationLogs(repo: Repository): Set<string> {
  const operations = allWorktrees(repo).flatMap((worktree) =>
    operationNumbers(worktree).flatMap((number) => unlessDamaged(() => readOperation(worktree, number)) ?? []),
  );
  return new Set(operations.flatMap(({ records }) => records.map(({ name }) => name)));
}
