import { addRelease, deleteRelease, releaseList } from "../../core/operations/releases/release.ts";
import { requireRelease } from "../../core/repository/releases.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["releases"]> = {
  "release.add": inWorkspace(addRelease),
  "release.list": inWorkspace(releaseList),
  "release.show": inWorkspace(({ repo }, { tag }) => requireRelease(repo, tag)),
  "release.delete": inWorkspace(deleteRelease),
};
