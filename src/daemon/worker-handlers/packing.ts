import { archive, exportSnapshot } from "../../core/operations/packing/archive.ts";
import { createBundle } from "../../core/operations/packing/bundle-create.ts";
import { listHeads, verifyBundle } from "../../core/operations/packing/bundle-verify.ts";
import { createSnapshot, deleteSnapshot, listSnapshots, showSnapshot } from "../../core/operations/packing/snapshot.ts";
import { unbundle } from "../../core/operations/packing/unbundle.ts";
import { findRoot } from "../../core/repository/repository.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["packing"]> = {
  archive: (params, call) => archive(call.workspace(), call, params),
  "snapshot.create": inWorkspace(createSnapshot),
  "snapshot.list": inWorkspace(listSnapshots),
  "snapshot.show": inWorkspace(showSnapshot),
  "snapshot.export": (params, call) => exportSnapshot(call.workspace(), call, params),
  "snapshot.delete": inWorkspace(deleteSnapshot),
  "bundle.create": (params, call) => createBundle(call.workspace(), call, params),
  "bundle.unbundle": (params, call) => unbundle(call.workspace(), call, params),
  "bundle.verify": ({ file }, call) =>
    verifyBundle(findRoot(call.caller.cwd) === null ? null : call.workspace().repo, call, file),
  "bundle.list-heads": ({ file }, call) => listHeads(call, file),
};
