import { dirname } from "node:path";
import { pruneEmptyFolders } from "../disk/files.ts";
import { parseReflogLine, reflogRecord } from "../repository/reflog.ts";
import type { Repository } from "../repository/repository.ts";
import type { Root } from "../repository/roots.ts";
import { readSidecar, readStash } from "../repository/stash.ts";
import { operationNumbers, operationPath, readOperation } from "../transaction/operation-log.ts";
import { planRoots, reflogRoots } from "./roots.ts";

/** A log, divided into the entries that stay and those that have expired. */
export interface Expiry {
  /** What the staying entries name. */
  readonly roots: Iterable<Root>;
  readonly expired: number;
  apply(): void;
}

/** Only the oldest entries go, and oldest first, since `undo` needs an unbroken run. */
export function operationExpiry(worktree: Repository, cutoff: number): Expiry {
  const staying = operationNumbers(worktree).reverse();
  const isOld = (number: number) =>
    cutoff === Infinity || Date.parse(readOperation(worktree, number)?.at ?? "") < cutoff;
  const firstYoung = staying.findIndex((number) => !isOld(number));
  const expired = staying.splice(0, firstYoung === -1 ? staying.length : firstYoung);
  function* roots() {
    for (const number of staying) {
      const operation = readOperation(worktree, number);
      if (operation !== null) yield* planRoots(worktree, operation);
    }
  }
  return {
    roots: roots(),
    expired: expired.length,
    apply() {
      for (const number of expired) worktree.disk.remove(operationPath(worktree, number));
    },
  };
}

export function reflogExpiries(repo: Repository, worktrees: readonly Repository[], cutoff: number): Expiry[] {
  // The reflog is the only record of what one of Python's stash entries was made on.
  const pythons = readStash(repo).filter((entry) => readSidecar(repo, entry) === null);
  const stashedOn = new Set(pythons.map(({ branch }) => branch));
  return [
    ...worktrees.map((worktree) => reflogExpiry(worktree, reflogRecord(null), cutoff)),
    ...repo
      .listRecords("logs/refs/heads")
      .map((branch) => reflogExpiry(repo, `logs/refs/heads/${branch}`, stashedOn.has(branch) ? 0 : cutoff)),
    ...repo.listRecords("logs/refs/remotes").map((name) => reflogExpiry(repo, `logs/refs/remotes/${name}`, cutoff)),
  ];
}

function reflogExpiry(owner: Repository, name: string, cutoff: number): Expiry {
  let expired = 0;
  let isOld = false;
  // A line that is not an entry continues the message of the entry before it.
  const staying = (owner.readRecord(name) ?? "").split(/(?<=\n)/).filter((line) => {
    const entry = parseReflogLine(line.replace(/\n$/, ""));
    if (entry !== null) isOld = entry.seconds * 1000 < cutoff;
    if (entry !== null && isOld) expired++;
    return !isOld;
  });
  const text = staying.join("");
  const path = owner.recordPath(name);
  return {
    roots: reflogRoots(text),
    expired,
    apply() {
      if (expired === 0) return;
      if (text !== "") owner.disk.write(path, text);
      else {
        owner.disk.remove(path);
        pruneEmptyFolders(dirname(path), path.slice(0, -name.length - 1));
      }
    },
  };
}
