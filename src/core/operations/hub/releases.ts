import { shortId } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { requireRelease } from "../../repository/releases.ts";
import { findTarget, withRemote } from "../../transfer/open.ts";
import type { ReleaseFilter } from "../../transfer/remote.ts";

interface OnRemote {
  readonly remote?: string;
  readonly tag: string;
}

export function pushRelease(ctx: OperationContext, { remote: typed, tag }: OnRemote) {
  const release = requireRelease(ctx.repo, tag);
  const target = findTarget(ctx.repo, ctx.caller.cwd, typed);
  return withRemote(ctx, target, async (remote) => {
    const held = await remote.holds(release.commit_id);
    const release_id = await remote.addRelease(release);
    if (held === false)
      ctx.task.warn(`The remote lacks the commit ${shortId(release.commit_id)}. Push its branch too.`);
    return { remote: target.name ?? target.url, tag, release_id };
  });
}

export function listRemoteReleases(ctx: OperationContext, options: ReleaseFilter & { readonly remote: string }) {
  return withRemote(ctx, findTarget(ctx.repo, ctx.caller.cwd, options.remote), (remote) => remote.releases(options));
}

export async function deleteRemoteRelease(ctx: OperationContext, { remote: typed, tag }: OnRemote) {
  const target = findTarget(ctx.repo, ctx.caller.cwd, typed);
  await withRemote(ctx, target, (remote) => remote.deleteRelease(tag));
  return { remote: target.name ?? target.url, tag };
}
