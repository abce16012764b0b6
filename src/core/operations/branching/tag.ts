import { randomUUID } from "node:crypto";
import { subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import type { Repository } from "../../repository/repository.ts";
import { isTagName, listTags, type Tag, tagRecord } from "../../repository/tags.ts";
import { timestamp } from "../../time.ts";
import { transact } from "../../transaction/transaction.ts";

interface TagOptions {
  readonly name: string;
  readonly commit?: string;
  readonly message?: string;
  readonly force?: boolean;
}

const report = ({ tag, tag_id, commit_id, created_at, message = "" }: Tag) => ({
  name: tag,
  tag,
  tag_id,
  commit_id,
  created_at,
  message,
});

/** A `unique` tag names one commit. Otherwise it is a label, which may mark many, as Python's tags do. */
export function createTag(
  ctx: OperationContext,
  { name, commit = "HEAD", message, force }: TagOptions,
  unique: boolean,
) {
  if (!isTagName(name)) {
    throw refusal("bad-tag-name", `${JSON.stringify(name)} cannot name a tag.`, "Use 1 to 255 printable characters.");
  }
  return transact(ctx, `tag ${name}`, (tx) => {
    const { repo } = ctx;
    const commit_id = resolveRevision(repo, commit);
    const rivals = listTags(repo).filter((tag) => tag.tag === name && (unique || tag.commit_id === commit_id));
    if (rivals.length > 0 && unique && !force) {
      throw refusal(
        "tag-exists",
        `There is already a tag "${name}".`,
        "--force moves it; `muse tag add` puts one label on many commits.",
      );
    }
    for (const { tag_id } of rivals) tx.writeRecord(tagRecord(repo, tag_id), null);
    const tag = { tag_id: randomUUID(), repo_id: repo.id, commit_id, tag: name, created_at: timestamp(), message };
    tx.writeRecord(tagRecord(repo, tag.tag_id), formatJson(tag));
    return { action: "created" as const, ...report(tag) };
  });
}

export function tagList({ repo }: OperationContext, { commit }: { readonly commit?: string }) {
  return tagsOn(repo, commit).map(report);
}

export function showTag({ repo }: OperationContext, { name }: { readonly name: string }) {
  const { latest, all } = requireTags(repo, name);
  const subject = repo.commits.has(latest.commit_id) ? subjectOf(repo.commits.read(latest.commit_id).message) : "";
  return { ...report(latest), subject, commit_ids: [...new Set(all.map(({ commit_id }) => commit_id))] };
}

/** Removes the name from one commit, or from all that it marks. */
export function deleteTag(ctx: OperationContext, { name, commit }: TagOptions) {
  return transact(ctx, `tag delete ${name}`, (tx) => {
    const { latest, all } = requireTags(ctx.repo, name, commit);
    for (const { tag_id } of all) tx.writeRecord(tagRecord(ctx.repo, tag_id), null);
    return { action: "deleted" as const, ...report(latest), removed: all.length };
  });
}

function tagsOn(repo: Repository, commit?: string): Tag[] {
  const id = commit === undefined ? null : resolveRevision(repo, commit);
  return listTags(repo).filter(({ commit_id }) => id === null || commit_id === id);
}

function requireTags(repo: Repository, name: string, commit?: string) {
  const all = tagsOn(repo, commit).filter(({ tag }) => tag === name);
  const latest = all.at(-1);
  if (latest !== undefined) return { latest, all };
  throw refusal(
    "unknown-tag",
    `There is no tag "${name}"${commit ? ` on ${commit}` : ""}.`,
    "`muse tag list` lists them.",
  );
}
