import { findRoot } from "../../core/repository/repository.ts";
import { listDomains } from "../../plugins/manage/dashboard.ts";
import { newPlugin } from "../../plugins/manage/new-plugin.ts";
import { addDomain, removeDomain } from "../../plugins/manage/register.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import type { Handlers } from "../requests/handler.ts";

export const handlers: Handlers<Areas["domains"]> = {
  domains: ({ name }, call) =>
    listDomains(call, findRoot(call.caller.cwd) === null ? null : call.openContext().repo.domain, name),
  "domains.new": ({ name, directory }, { caller }) => newPlugin(caller, name, directory),
  "domains.add": ({ path }, call) => addDomain(call, path),
  "domains.remove": ({ name }, call) => removeDomain(call, name),
};
