import { shortId } from "../../../common/abbreviate.ts";
import { fnmatch } from "../../../common/fnmatch.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { listReleases } from "../../repository/releases.ts";
import type { Repository } from "../../repository/repository.ts";
import { listTags } from "../../repository/tags.ts";

export interface DescribeOptions {
  readonly ref?: string;
  readonly long?: boolean;
  readonly require_tag?: boolean;
  readonly match?: string;
}

/** Names a commit after the nearest tag or published release, following both parents of merges. */
export function describe(ctx: OperationContext, { ref = "HEAD", long, require_tag, match }: DescribeOptions) {
  const commit_id = resolveRevision(ctx.repo, ref);
  const short_sha = shortId(commit_id);
  const nearest = nearestTag(ctx, commit_id, tagsByCommit(ctx.repo, match));
  if (nearest === null) {
    if (require_tag) throw refusal("no-tag", `No tag lies behind ${ref}.`, "Make one with `muse tag NAME`.");
    return { commit_id, tag: null, distance: 0, short_sha, name: short_sha };
  }
  const { tag, distance } = nearest;
  const name = long ? `${tag}-${distance}-g${short_sha}` : distance === 0 ? tag : `${tag}~${distance}`;
  return { commit_id, tag, distance, short_sha, name };
}

/** If a commit has several tags, a plain name wins over a label such as `emotion:calm`, and then the newest wins. */
function tagsByCommit(repo: Repository, match = "*"): Map<string, string> {
  const isLabel = (tag: string) => Number(tag.includes(":"));
  const tags = [...listTags(repo), ...listReleases(repo).filter(({ is_draft }) => !is_draft)]
    .filter(({ tag }) => fnmatch(match, tag))
    .sort((a, b) => isLabel(b.tag) - isLabel(a.tag) || Date.parse(a.created_at) - Date.parse(b.created_at));
  return new Map(tags.map(({ commit_id, tag }) => [commit_id, tag]));
}

function nearestTag({ repo, task }: OperationContext, start: string, tags: ReadonlyMap<string, string>) {
  if (tags.size === 0) return null;
  const distances = new Map([[start, 0]]);
  for (const [id, distance] of distances) {
    task.throwIfCancelled();
    const tag = tags.get(id);
    if (tag !== undefined) return { tag, distance };
    for (const parent of repo.commits.node(id).parents) if (!distances.has(parent)) distances.set(parent, distance + 1);
  }
  return null;
}
