import { archive, exportSnapshot } from "../../core/operations/packing/archive.ts";
import { createBundle } from "../../core/operations/packing/bundle-create.ts";
import { listHeads, verifyBundle } from "../../core/operations/packing/bundle-verify.ts";
import { createSnapshot, deleteSnapshot, listSnapshots, showSnapshot } from "../../core/operations/packing/snapshot.ts";
import { unbundle } from "../../core/operations/packing/unbundle.ts";
import { findRoot } from "../../core/repository/repository.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["packing"]> = {
  archive: (params, call) => archive(call.openContext(), call, params),
  "snapshot.create": inWorktree(createSnapshot),
  "snapshot.list": inWorktree(listSnapshots),
  "snapshot.show": inWorktree(showSnapshot),
  "snapshot.export": (params, call) => exportSnapshot(call.openContext(), call, params),
  "snapshot.delete": inWorktree(deleteSnapshot),
  "bundle.create": (params, call) => createBundle(call.openContext(), call, params),
  "bundle.unbundle": (params, call) => unbundle(call.openContext(), call, params),
  "bundle.verify": ({ file }, call) =>
    verifyBundle(findRoot(call.caller.cwd) === null ? null : call.openContext().repo, call, file),
  "bundle.list-heads": ({ file }, call) => listHeads(call, file),
};
