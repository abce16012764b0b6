import { clone } from "../../core/operations/remotes/clone.ts";
import { fetch } from "../../core/operations/remotes/fetch.ts";
import { pull } from "../../core/operations/remotes/pull.ts";
import { push } from "../../core/operations/remotes/push.ts";
import { listRemotes, lsRemote, moveRemote, remoteUrl, setRemote } from "../../core/operations/remotes/remote.ts";
import { addMember, memberStates, removeMember, syncMembers } from "../../core/operations/remotes/workspace.ts";
import { findRoot } from "../../core/repository/repository.ts";
import { ignoreDefaultsOf } from "../../plugins/built-in.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["remotes"]> = {
  remote: inWorktree(listRemotes),
  "remote.add": inWorktree((ctx, params) => setRemote(ctx, params, "add")),
  "remote.remove": inWorktree((ctx, { name }) => moveRemote(ctx, name, null)),
  "remote.rename": inWorktree((ctx, { name, new_name }) => moveRemote(ctx, name, new_name)),
  "remote.set-url": inWorktree((ctx, params) => setRemote(ctx, params, "set-url")),
  "remote.get-url": inWorktree(remoteUrl),
  clone: (params, call) => clone(call, params, ignoreDefaultsOf),
  fetch: inWorktree(fetch),
  pull: inWorktree(pull),
  push: inWorktree(push),
  "plumbing.ls-remote": ({ remote }, call) =>
    lsRemote(call, findRoot(call.caller.cwd) === null ? null : call.openContext().repo, remote),
  "workspace.add": inWorktree(addMember),
  "workspace.remove": inWorktree(removeMember),
  "workspace.list": (params, call) => memberStates(call.openContext(), call.openContext, params),
  "workspace.status": (params, call) => memberStates(call.openContext(), call.openContext, params),
  "workspace.sync": (params, call) => syncMembers(call.openContext(), call.openContext, ignoreDefaultsOf, params),
};
