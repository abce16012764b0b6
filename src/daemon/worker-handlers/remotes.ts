import { clone } from "../../core/operations/remotes/clone.ts";
import { fetch } from "../../core/operations/remotes/fetch.ts";
import { pull } from "../../core/operations/remotes/pull.ts";
import { push } from "../../core/operations/remotes/push.ts";
import { listRemotes, lsRemote, moveRemote, remoteUrl, setRemote } from "../../core/operations/remotes/remote.ts";
import { addMember, memberStates, removeMember, syncMembers } from "../../core/operations/remotes/workspace.ts";
import { addUntrackedStarters } from "../../core/operations/repository/init.ts";
import { findRoot, Repository } from "../../core/repository/repository.ts";
import { ignoreDefaultsOf } from "../../plugins/built-in.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["remotes"]> = {
  remote: inWorkspace(listRemotes),
  "remote.add": inWorkspace((ws, params) => setRemote(ws, params, "add")),
  "remote.remove": inWorkspace((ws, { name }) => moveRemote(ws, name, null)),
  "remote.rename": inWorkspace((ws, { name, new_name }) => moveRemote(ws, name, new_name)),
  "remote.set-url": inWorkspace((ws, params) => setRemote(ws, params, "set-url")),
  "remote.get-url": inWorkspace(remoteUrl),
  async clone(params, call) {
    const made = await clone(call, params);
    addUntrackedStarters(new Repository(made.root, call.caller.umask), ignoreDefaultsOf(made.domain));
    return made;
  },
  fetch: inWorkspace(fetch),
  pull: inWorkspace(pull),
  push: inWorkspace(push),
  "plumbing.ls-remote": ({ remote }, call) =>
    lsRemote(call, findRoot(call.caller.cwd) === null ? null : call.workspace().repo, remote),
  "workspace.add": inWorkspace(addMember),
  "workspace.remove": inWorkspace(removeMember),
  "workspace.list": (params, call) => memberStates(call.workspace(), call.workspace, params),
  "workspace.status": (params, call) => memberStates(call.workspace(), call.workspace, params),
  "workspace.sync": (params, call) => syncMembers(call.workspace(), call.workspace, params),
};
