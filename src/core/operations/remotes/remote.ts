import type { OperationContext, Requester } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { isId } from "../../model/ids.ts";
import { CONFIG_RECORD, configWith, type RemoteSettings, readConfig, type Setting } from "../../repository/config.ts";
import { pastTrackingTips, trackingReflogRecord } from "../../repository/reflog.ts";
import { listRemoteBranches, readHead, remoteBranchRecord } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { storedAddress } from "../../transfer/address.ts";
import { findTarget, unknownRemote, withRemote } from "../../transfer/open.ts";

interface Named {
  readonly name: string;
}

/** A remote's tracking branches, by the name that each has there. */
export function trackingBranches(repo: Repository, remote: string): Map<string, string> {
  const prefix = `${remote}/`;
  const own = [...listRemoteBranches(repo)].filter(([name]) => name.startsWith(prefix));
  return new Map(own.map(([name, id]) => [name.slice(prefix.length), id]));
}

/** Null removes the tracking branch. */
export function setTracking(tx: Transaction, remote: string, branch: string, commitId: string | null): void {
  const name = `${remote}/${branch}`;
  const text = tx.readRecord(remoteBranchRecord(name))?.trim() ?? "";
  const old = isId(text) ? text : null;
  tx.writeRecord(remoteBranchRecord(name), commitId);
  if (old !== commitId) tx.logTo(trackingReflogRecord(name), old, commitId, tx.command);
}

function requireRemote(repo: Repository, name: string): RemoteSettings {
  const settings = readConfig(repo).remotes.get(name);
  if (settings === undefined) throw unknownRemote(name);
  return settings;
}

/** Checks a name for a new remote. It may not hold a dot, because Python would write that back as nested tables. */
function requireFreeName(repo: Repository, name: string): void {
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_-]{0,62}$/u.test(name)) {
    throw refusal("bad-remote-name", `${JSON.stringify(name)} cannot name a remote.`, "Use letters, digits, - and _.");
  }
  if (readConfig(repo).remotes.has(name)) {
    throw refusal(
      "remote-exists",
      `There is already a remote "${name}".`,
      "`muse remote set-url` changes its address.",
    );
  }
}

export function listRemotes({ repo }: OperationContext) {
  const { branch } = readHead(repo);
  return [...readConfig(repo).remotes]
    .map(([name, { url }]) => ({ name, url, head: trackingBranches(repo, name).get(branch ?? "") ?? null }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function remoteUrl({ repo }: OperationContext, { name }: Named) {
  return { name, url: requireRemote(repo, name).url };
}

export function setRemote(
  ctx: OperationContext,
  { name, url: typed }: Named & { readonly url: string },
  verb: "add" | "set-url",
) {
  const url = storedAddress(typed, ctx.caller.cwd);
  return transact(ctx, `remote ${verb} ${name}`, (tx) => {
    if (verb === "add") requireFreeName(ctx.repo, name);
    else requireRemote(ctx.repo, name);
    tx.writeRecord(CONFIG_RECORD, configWith(ctx.repo, [{ key: ["remotes", name, "url"], value: url }]));
    return { name, url };
  });
}

/** Renames a remote, along with its tracking branches and upstream settings. If `to` is null, removes it. */
export function moveRemote(ctx: OperationContext, name: string, to: string | null) {
  const { repo } = ctx;
  return transact(ctx, to === null ? `remote remove ${name}` : `remote rename ${name} ${to}`, (tx) => {
    const { url } = requireRemote(repo, name);
    if (to !== null) requireFreeName(repo, to);
    const settings: Setting[] = [{ key: ["remotes", name], value: null }];
    const own = `remotes.${name}.`;
    for (const [key, value] of readConfig(repo).values) {
      if (to !== null && key.startsWith(own)) settings.push({ key: ["remotes", to, key.slice(own.length)], value });
      const branch = /^upstream\.(.+)$/s.exec(key)?.[1];
      if (branch !== undefined && value === name) settings.push({ key: ["upstream", branch], value: to });
    }
    tx.writeRecord(CONFIG_RECORD, configWith(repo, settings));
    for (const [branch, id] of trackingBranches(repo, name)) {
      const past = pastTrackingTips(tx, `${name}/${branch}`).reverse();
      setTracking(tx, name, branch, null);
      // Moving the new ref through each of the old ref's earlier tips copies its reflog.
      if (to !== null) for (const tip of [...past, id]) setTracking(tx, to, branch, tip);
    }
    return { name: to ?? name, url };
  });
}

/** `repo` is null outside a repository, where only an address can be asked about. */
export function lsRemote(requester: Requester, repo: Repository | null, typed: string | undefined) {
  return withRemote(requester, findTarget(repo, requester.caller.cwd, typed), async (remote) => {
    const { repoId, domain, defaultBranch, heads, hubMerges } = await remote.advertise();
    const branches = Object.fromEntries([...heads, ...hubMerges].sort(([a], [b]) => (a < b ? -1 : 1)));
    return { repo_id: repoId, domain, default_branch: defaultBranch, branches };
  });
}
