import { login, logout, whoami } from "../../core/operations/hub/auth.ts";
import { connect, disconnect, hubStatus, ping, type Visitor } from "../../core/operations/hub/connection.ts";
import { publishDomain, searchDomains } from "../../core/operations/hub/marketplace.ts";
import { deleteRemoteRelease, listRemoteReleases, pushRelease } from "../../core/operations/hub/releases.ts";
import { findRoot } from "../../core/repository/repository.ts";
import { domainInfo } from "../../plugins/registry.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Call, type Handlers, inWorktree } from "../requests/handler.ts";

/** For an operation that works outside a repository too. */
function anywhere<Params, Result>(operation: (visitor: Visitor, params: Params) => Result) {
  return (params: Params, { caller, task, openContext }: Call) =>
    operation({ caller, task, repo: findRoot(caller.cwd) === null ? null : openContext().repo }, params);
}

export const handlers: Handlers<Areas["hub"]> = {
  "auth.login": anywhere(login),
  "auth.whoami": anywhere(whoami),
  whoami: anywhere(whoami),
  "auth.logout": anywhere(logout),
  "hub.connect": inWorktree(connect),
  "hub.status": inWorktree(hubStatus),
  "hub.disconnect": inWorktree(disconnect),
  "hub.ping": anywhere(ping),
  "release.push": inWorktree(pushRelease),
  "release.remote-list": inWorktree(listRemoteReleases),
  "release.remote-delete": inWorktree(deleteRemoteRelease),
  "domains.publish": anywhere((visitor, params) =>
    publishDomain(visitor, params, async () => visitor.repo && domainInfo(visitor.repo.domain, visitor)),
  ),
  "domains.search": anywhere(searchDomains),
};
