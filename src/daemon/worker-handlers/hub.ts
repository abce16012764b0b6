import { login, logout, whoami } from "../../core/operations/hub/auth.ts";
import { connect, disconnect, hubStatus, ping, type Visitor } from "../../core/operations/hub/connection.ts";
import { publishDomain, searchDomains } from "../../core/operations/hub/marketplace.ts";
import { deleteRemoteRelease, listRemoteReleases, pushRelease } from "../../core/operations/hub/releases.ts";
import { findRoot } from "../../core/repository/repository.ts";
import { domainInfo } from "../../plugins/registry.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Call, type Handlers, inWorkspace } from "../requests/handler.ts";

/** For an operation that works outside a repository too. */
function anywhere<Params, Result>(operation: (visitor: Visitor, params: Params) => Result) {
  return (params: Params, { caller, task, workspace }: Call) =>
    operation({ caller, task, repo: findRoot(caller.cwd) === null ? null : workspace().repo }, params);
}

export const handlers: Handlers<Areas["hub"]> = {
  "auth.login": anywhere(login),
  "auth.whoami": anywhere(whoami),
  whoami: anywhere(whoami),
  "auth.logout": anywhere(logout),
  "hub.connect": inWorkspace(connect),
  "hub.status": inWorkspace(hubStatus),
  "hub.disconnect": inWorkspace(disconnect),
  "hub.ping": anywhere(ping),
  "release.push": inWorkspace(pushRelease),
  "release.remote-list": inWorkspace(listRemoteReleases),
  "release.remote-delete": inWorkspace(deleteRemoteRelease),
  "domains.publish": anywhere((visitor, params) =>
    publishDomain(visitor, params, async () => visitor.repo && domainInfo(visitor.repo.domain, visitor)),
  ),
  "domains.search": anywhere(searchDomains),
};
