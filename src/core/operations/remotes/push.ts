import { refusal } from "../../errors.ts";
import { ancestorsOf, isAncestor } from "../../history/graph.ts";
import { resolveRevision } from "../../history/revision.ts";
import { findTarget, withRemote } from "../../remote/open.ts";
import { NO_TRAFFIC, notFastForward, type Remote, staleLease } from "../../remote/remote.ts";
import { tagKey, wireTagSchema } from "../../remote/wire/records.ts";
import { CONFIG_RECORD, configWith, readConfig, trackingSettings } from "../../storage/config.ts";
import { isId } from "../../storage/ids.ts";
import { checkNewBranchName, readBranch, readHead, requireHeadCommit } from "../../storage/refs.ts";
import type { Repository } from "../../storage/repository.ts";
import { listTags } from "../../storage/tags.ts";
import { transact } from "../../transaction/transaction.ts";
import type { Workspace } from "../../workspace.ts";
import { noSuchBranch } from "./fetch.ts";
import { setTracking, trackingBranches } from "./remote.ts";

export interface PushOptions {
  readonly remote?: string;
  readonly branch?: string;
  readonly set_upstream?: boolean;
  readonly force?: boolean;
  readonly force_with_lease?: boolean;
  readonly expect?: string;
  readonly delete?: boolean;
  readonly dry_run?: boolean;
  readonly tags?: boolean;
}

/** What goes where: `BRANCH`, `REVISION:BRANCH`, or `:BRANCH` to delete. `local` is the branch that is sent, if one is. */
function parseRefspec(repo: Repository, { branch: typed, delete: remove }: PushOptions) {
  if (remove) {
    if (typed === undefined) throw refusal("usage", "Name the branch to delete.", "`muse push REMOTE --delete BRANCH`");
    return { local: null, branch: typed, to: null };
  }
  if (typed === undefined || typed === "HEAD" || typed === readHead(repo).branch) {
    const { branch, commitId } = requireHeadCommit(repo);
    if (branch === null) throw refusal("detached-head", "HEAD is on no branch.", "Push it as HEAD:BRANCH.");
    return { local: branch, branch, to: commitId };
  }
  const tip = readBranch(repo, typed);
  if (tip !== null) return { local: typed, branch: typed, to: tip };
  const [, source, branch] = /^(.*):([^:]+)$/s.exec(typed) ?? [];
  if (source === undefined || branch === undefined) {
    throw refusal("unknown-branch", `There is no branch "${typed}".`, "`muse branch` lists them.");
  }
  if (source === "") return { local: null, branch, to: null };
  const local = source === "HEAD" ? readHead(repo).branch : readBranch(repo, source) && source;
  return { local, branch, to: resolveRevision(repo, source) };
}

export function push(ws: Workspace, options: PushOptions) {
  const { repo } = ws;
  const { local, branch, to } = parseRefspec(repo, options);
  checkNewBranchName(branch);
  const target = findTarget(repo, ws.caller.cwd, options.remote, local ?? undefined);
  const { name, url } = target;
  if (options.set_upstream && (name === null || local !== branch)) {
    throw refusal("usage", "A branch can track only its namesake on a named remote.", "Leave out -u.");
  }
  const tracking = name === null ? new Map<string, string>() : trackingBranches(repo, name);
  const { expect, dry_run = false } = options;
  const leased = options.force_with_lease || expect !== undefined;
  const expected = expect === undefined ? (tracking.get(branch) ?? null) : expectedCommit(repo, expect);

  return withRemote(ws, target, async (remote) => {
    const advertised = await remote.advertise(to === null || dry_run ? undefined : { branch });
    const from = advertised.heads.get(branch) ?? advertised.hubMerges.get(branch) ?? null;
    if (from === null && to === null) throw noSuchBranch(advertised, branch);
    const status = statusOf(repo, from, to);
    if (leased && !options.force && status !== "up_to_date" && from !== expected) throw staleLease(branch);
    if (status === "forced" && !options.force && !leased) throw notFastForward(branch);
    const report = { remote: name, url, branch, status, from, to, upstream_set: false, dry_run, tags: [] };
    if (dry_run) return { ...report, ...NO_TRAFFIC };

    const update = { branch, from, to, force: status === "forced" || status === "deleted" };
    const traffic = status === "up_to_date" ? NO_TRAFFIC : await remote.push(repo, update, [...tracking.values()]);
    if (name !== null) {
      await transact(ws, `push ${name} ${branch}`, (tx) => {
        // The remote took this name, so it no longer has a branch that the name would clash with.
        for (const old of tracking.keys()) {
          if (old.startsWith(`${branch}/`) || branch.startsWith(`${old}/`)) setTracking(tx, name, old, null);
        }
        setTracking(tx, name, branch, to);
        if (!options.set_upstream) return;
        tx.writeRecord(CONFIG_RECORD, configWith(repo, trackingSettings(readConfig(repo), branch, name)));
      });
    }
    const tags = to === null || options.tags === false ? [] : await pushTags(repo, remote, to, options.tags);
    return { ...report, upstream_set: options.set_upstream === true, tags, ...traffic };
  });
}

/** Empty text expects the branch not to exist. */
function expectedCommit(repo: Repository, typed: string): string | null {
  return typed === "" ? null : isId(typed) ? typed : resolveRevision(repo, typed);
}

function statusOf(repo: Repository, from: string | null, to: string | null) {
  if (to === null) return "deleted" as const;
  if (from === null) return "created" as const;
  if (from === to) return "up_to_date" as const;
  return isAncestor(repo.commits, from, to) ? ("fast_forward" as const) : ("forced" as const);
}

/** Sends the tags on the pushed history. A hub that cannot give them back gets them only if the user `insists`. */
async function pushTags(repo: Repository, remote: Remote, tip: string, insists = false): Promise<string[]> {
  const own = listTags(repo).flatMap((tag) => wireTagSchema.safeParse(tag).data ?? []);
  if (own.length === 0) return [];
  const theirs = await remote.tags();
  if (theirs === null && !insists) return [];
  const history = ancestorsOf(repo.commits, [tip]);
  const present = new Set(theirs?.map(tagKey));
  const fresh = own.filter((tag) => history.has(tag.commit_id) && !present.has(tagKey(tag)));
  if (fresh.length > 0) await remote.addTags(fresh);
  return fresh.map(({ tag }) => tag);
}
