import { shortId } from "../../common/abbreviate.ts";
import { MuseError, refusal } from "../errors.ts";
import { kindsOfExecutables } from "../model/entry-kind.ts";
import { isId } from "../model/ids.ts";
import type { Tree } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import { readSnapshotNote } from "../repository/snapshot-notes.ts";
import { isUnknownRevision, resolveRevision } from "./revision.ts";

export interface NamedSnapshot {
  readonly id: string;
  /** Set where the name was a revision. */
  readonly commitId: string | null;
}

/** The snapshot that a name means: its id, four or more digits of that, or any revision. */
export function resolveSnapshot(repo: Repository, name: string): NamedSnapshot {
  const prefix = name.toLowerCase();
  if (isId(prefix) && repo.snapshots.has(prefix)) return { id: prefix, commitId: null };
  const ids = /^[0-9a-f]{4,63}$/.test(prefix) ? repo.snapshots.ids().filter((id) => id.startsWith(prefix)) : [];
  const found: NamedSnapshot[] = ids.sort().map((id) => ({ id, commitId: null }));
  try {
    const commitId = resolveRevision(repo, name);
    found.unshift({ id: repo.commits.node(commitId).snapshotId, commitId });
  } catch (error) {
    if (!isUnknownRevision(error)) throw error;
  }
  const [first] = found;
  if (first === undefined) {
    throw refusal("unknown-snapshot", `No snapshot or commit is called "${name}".`, "`muse snapshot list` lists them.");
  }
  if (found.every(({ id }) => id === first.id)) return first;
  const candidates = found.map(({ id }) => id);
  throw new MuseError({
    code: "ambiguous-snapshot",
    message: `"${name}" is ambiguous. It could be the snapshots ${candidates.map(shortId).join(", ")}.`,
    hints: ["Use one of these names."],
    data: { candidates },
  });
}

/** A manifest holds no modes, so they come from whatever recorded it: a commit, or `snapshot create`. */
export function treeOfSnapshot(repo: Repository, { id, commitId }: NamedSnapshot): Tree {
  if (commitId !== null) return repo.treeOf(commitId);
  const files = repo.snapshots.read(id);
  const snapshotNote = readSnapshotNote(repo, id);
  if (snapshotNote !== null) return { files, kinds: kindsOfExecutables(snapshotNote.executable) };
  const commits = repo.commits.ids().map((commit) => repo.commits.node(commit));
  const [latest] = commits.filter(({ snapshotId }) => snapshotId === id).sort((a, b) => b.time - a.time);
  return { files, kinds: latest?.kinds ?? null };
}
