import { addRelease, deleteRelease, releaseList } from "../../core/operations/releases/release.ts";
import { requireRelease } from "../../core/repository/releases.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["releases"]> = {
  "release.add": inWorktree(addRelease),
  "release.list": inWorktree(releaseList),
  "release.show": inWorktree(({ repo }, { tag }) => requireRelease(repo, tag)),
  "release.delete": inWorktree(deleteRelease),
};
