import { randomUUID } from "node:crypto";
import { formatJson } from "../disk/documents.ts";
import { listTags, tagRecord } from "../storage/tags.ts";
import type { Transaction } from "../transaction/transaction.ts";
import { tagKey, type WireTag } from "./wire/records.ts";

/** Adds the tags that are new here and mark a commit that is here, and gives their names. None is moved or removed. */
export function adoptTags(tx: Transaction, tags: readonly WireTag[]): string[] {
  const { repo } = tx;
  const present = new Set(listTags(repo).map(tagKey));
  const adopted = [];
  for (const tag of tags) {
    if (present.has(tagKey(tag)) || !repo.commits.has(tag.commit_id)) continue;
    present.add(tagKey(tag));
    const tag_id = randomUUID();
    tx.writeRecord(tagRecord(repo, tag_id), formatJson({ ...tag, tag_id, repo_id: repo.id }));
    adopted.push(tag.tag);
  }
  return adopted;
}
