import { randomUUID } from "node:crypto";
import * as z from "zod";
import { formatJson, parseJson } from "../disk/documents.ts";
import { ancestorsOf } from "../model/graph.ts";
import { hashOf } from "../model/ids.ts";
import type { Records, Repository } from "../repository/repository.ts";
import { listTags, tagRecord } from "../repository/tags.ts";
import type { Transaction } from "../transaction/transaction.ts";
import type { Remote } from "./remote.ts";
import { tagKey, type WireTag, wireTagSchema } from "./wire/records.ts";

// A tag that one side lacks is either new or was deleted there. To tell which, a repository records, for each remote
// address, the tags that both sides have ever had.

export interface TagChanges {
  readonly tags: string[];
  readonly removed_tags: string[];
}

export const NO_TAGS: TagChanges = { tags: [], removed_tags: [] };

const sharedSchema = z.object({ version: z.literal(1), tags: z.array(z.string()) });

const sharedRecord = (url: string) => `shared-tags/${hashOf(url)}.json`;

/** Includes the time, so that a tag which is made again on the same commit counts as new. */
const identityOf = ({ commit_id, created_at, tag }: WireTag) => `${commit_id} ${created_at} ${tag}`;

function readShared(records: Records, url: string): Set<string> {
  const text = records.readRecord(sharedRecord(url));
  return new Set(text === null ? [] : parseJson(text, sharedSchema, `.muse/${sharedRecord(url)}`).tags);
}

export function noteSharedTags(tx: Transaction, url: string, tags: readonly WireTag[]): void {
  if (tags.length === 0) return;
  const identities = new Set([...readShared(tx, url), ...tags.map(identityOf)]);
  tx.writeRecord(sharedRecord(url), formatJson({ version: 1, url, tags: [...identities] }));
}

export function sendableTags(repo: Repository): WireTag[] {
  return listTags(repo).flatMap((tag) => wireTagSchema.safeParse(tag).data ?? []);
}

/**
 * Works out which tags the `target` side gets from the `source` side. A deletion is passed on only as part of a move,
 * because the name would otherwise be left on two commits.
 */
function compare(
  source: readonly WireTag[],
  target: readonly WireTag[],
  shared: ReadonlySet<string>,
  { again = false, fits }: { again?: boolean; fits: (commitId: string) => boolean },
) {
  const [inSource, inTarget] = [new Set(source.map(tagKey)), new Set(target.map(tagKey))];
  const lacking = source.filter((tag) => !inTarget.has(tagKey(tag)) && (again || !shared.has(identityOf(tag))));
  const added = [...new Map(lacking.map((tag) => [tagKey(tag), tag])).values()].filter((tag) => fits(tag.commit_id));
  const names = new Set(added.map(({ tag }) => tag));
  const removed = target.filter(
    (tag) => names.has(tag.tag) && !inSource.has(tagKey(tag)) && shared.has(identityOf(tag)),
  );
  const common = [...source, ...target].filter((tag) => inSource.has(tagKey(tag)) && inTarget.has(tagKey(tag)));
  const changes = { tags: added.map(({ tag }) => tag), removed_tags: removed.map(({ tag }) => tag) };
  return { added, removed, changes, shared: [...common, ...added] };
}

/** Removes and adds tags. A tag is added only if it is new here and its commit is present. */
export function writeTags(tx: Transaction, added: readonly WireTag[], removed: readonly WireTag[]): void {
  const { repo } = tx;
  const own = listTags(repo);
  const [present, gone] = [new Set(own.map(tagKey)), new Set(removed.map(tagKey))];
  for (const tag of own) if (gone.has(tagKey(tag))) tx.writeRecord(tagRecord(repo, tag.tag_id), null);
  for (const tag of added) {
    if (present.has(tagKey(tag)) || !repo.commits.has(tag.commit_id)) continue;
    const tag_id = randomUUID();
    tx.writeRecord(tagRecord(repo, tag_id), formatJson({ ...tag, tag_id, repo_id: repo.id }));
  }
}

/** Takes a remote's tags. With `again`, it also takes those that were deleted here. */
export function takeTags(tx: Transaction, url: string, offered: readonly WireTag[], again?: boolean): TagChanges {
  const { repo } = tx;
  const fits = (id: string) => repo.commits.has(id);
  const { added, removed, changes, shared } = compare(offered, sendableTags(repo), readShared(tx, url), {
    again,
    fits,
  });
  writeTags(tx, added, removed);
  noteSharedTags(tx, url, shared);
  return changes;
}

export interface SentTags {
  readonly changes: TagChanges;
  /** For `noteSharedTags`. */
  readonly shared: readonly WireTag[];
}

/**
 * Sends the tags on a tip's history. `again` also sends those that were deleted on the remote, and `blind` sends them
 * even to a hub that cannot list its tags.
 */
export async function sendTags(
  repo: Repository,
  remote: Remote,
  url: string,
  tip: string,
  { again, blind }: { readonly again: boolean; readonly blind?: boolean },
): Promise<SentTags | undefined> {
  const own = sendableTags(repo);
  if (own.length === 0) return undefined;
  const theirs = await remote.tags();
  if (theirs === null && !blind) return undefined;
  const history = ancestorsOf(repo.commits, [tip]);
  const fits = (id: string) => history.has(id);
  const { added, removed, ...sent } = compare(own, theirs ?? [], readShared(repo, url), { again, fits });
  if (added.length > 0) await remote.changeTags(added, removed);
  return sent;
}

/**
 * Removes a tag name from all commits on the remote. Returns the local tags that must not be sent again, or null if the
 * remote has no such tag.
 */
export async function withdrawTag(repo: Repository, remote: Remote, name: string, dryRun: boolean) {
  const theirs = ((await remote.tags()) ?? []).filter(({ tag }) => tag === name);
  if (theirs.length === 0) return null;
  if (dryRun) return [];
  await remote.changeTags([], theirs);
  const gone = new Set(theirs.map(tagKey));
  return sendableTags(repo).filter((tag) => gone.has(tagKey(tag)));
}
