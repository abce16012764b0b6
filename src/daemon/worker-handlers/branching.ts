import { branch } from "../../core/operations/branching/branch.ts";
import { checkout } from "../../core/operations/branching/checkout.ts";
import { reset } from "../../core/operations/branching/reset.ts";
import { createTag, deleteTag, showTag, tagList } from "../../core/operations/branching/tag.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["branching"]> = {
  branch: inWorkspace(branch),
  checkout: inWorkspace(checkout),
  reset: inWorkspace(reset),
  tag: inWorkspace((ws, params) => createTag(ws, params, true)),
  "tag.add": inWorkspace((ws, params) => createTag(ws, params, false)),
  "tag.list": inWorkspace(tagList),
  "tag.show": inWorkspace(showTag),
  "tag.delete": inWorkspace(deleteTag),
};
