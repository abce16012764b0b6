import { shortId } from "../../../common/abbreviate.ts";
import type { Workspace } from "../../context/operation-context.ts";
import { requireRelease } from "../../repository/releases.ts";
import { findTarget, withRemote } from "../../transfer/open.ts";
import type { ReleaseFilter } from "../../transfer/remote.ts";

interface OnRemote {
  readonly remote?: string;
  readonly tag: string;
}

export function pushRelease(ws: Workspace, { remote: typed, tag }: OnRemote) {
  const release = requireRelease(ws.repo, tag);
  const target = findTarget(ws.repo, ws.caller.cwd, typed);
  return withRemote(ws, target, async (remote) => {
    const held = await remote.holds(release.commit_id);
    const release_id = await remote.addRelease(release);
    if (held === false) ws.task.warn(`The remote lacks the commit ${shortId(release.commit_id)}. Push its branch too.`);
    return { remote: target.name ?? target.url, tag, release_id };
  });
}

export function listRemoteReleases(ws: Workspace, options: ReleaseFilter & { readonly remote: string }) {
  return withRemote(ws, findTarget(ws.repo, ws.caller.cwd, options.remote), (remote) => remote.releases(options));
}

export async function deleteRemoteRelease(ws: Workspace, { remote: typed, tag }: OnRemote) {
  const target = findTarget(ws.repo, ws.caller.cwd, typed);
  await withRemote(ws, target, (remote) => remote.deleteRelease(tag));
  return { remote: target.name ?? target.url, tag };
}
