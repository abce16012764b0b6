import type { Area, Areas } from "../../rpc/methods/index.ts";
import type { MainThreadArea } from "../main-thread-handlers/index.ts";
import { type Call, type Handlers, handlerIn } from "../requests/handler.ts";

/** The areas that run on worker threads, each loaded on first use. */
const LOADERS: { readonly [A in Exclude<Area, MainThreadArea>]: () => Promise<{ handlers: Handlers<Areas[A]> }> } = {
  repository: () => import("./repository.ts"),
  history: () => import("./history.ts"),
  staging: () => import("./staging.ts"),
  branching: () => import("./branching.ts"),
  merging: () => import("./merging.ts"),
  midi: () => import("./midi.ts"),
  analysis: () => import("./analysis.ts"),
  transforms: () => import("./transforms.ts"),
  code: () => import("./code.ts"),
  domains: () => import("./domains.ts"),
  inspection: () => import("./inspection.ts"),
  worktrees: () => import("./worktrees.ts"),
  packing: () => import("./packing.ts"),
  maintenance: () => import("./maintenance.ts"),
  releases: () => import("./releases.ts"),
  plumbing: () => import("./plumbing.ts"),
  remotes: () => import("./remotes.ts"),
  git: () => import("./git.ts"),
  hub: () => import("./hub.ts"),
  editors: () => import("./editors.ts"),
  autosave: () => import("./autosave.ts"),
  ui: () => import("./ui.ts"),
};

export async function loadHandler(area: string, method: string) {
  const loaded = await Object.entries(LOADERS).find(([name]) => name === area)?.[1]();
  return handlerIn<Call>(loaded?.handlers ?? {}, method);
}
