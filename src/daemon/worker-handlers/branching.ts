import { branch, setUpstream } from "../../core/operations/branching/branch.ts";
import { checkout } from "../../core/operations/branching/checkout.ts";
import { reset } from "../../core/operations/branching/reset.ts";
import { createTag, deleteTag, showTag, tagList } from "../../core/operations/branching/tag.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["branching"]> = {
  branch: inWorktree(branch),
  "branch.upstream": inWorktree(setUpstream),
  switch: inWorktree((ctx, params) => checkout(ctx, { ...params, branch_only: true })),
  checkout: inWorktree(checkout),
  reset: inWorktree(reset),
  tag: inWorktree((ctx, params) => createTag(ctx, params, true)),
  "tag.add": inWorktree((ctx, params) => createTag(ctx, params, false)),
  "tag.list": inWorktree(tagList),
  "tag.show": inWorktree(showTag),
  "tag.delete": inWorktree(deleteTag),
};
