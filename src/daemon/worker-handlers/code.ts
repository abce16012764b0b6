import { refusal } from "../../core/errors.ts";
import { checkInvariants } from "../../core/invariants/check.ts";
import { add } from "../../core/operations/staging/add.ts";
import { addHunks, listHunks } from "../../core/operations/staging/hunks.ts";
import { unstage } from "../../core/operations/staging/unstage.ts";
import { blame, hotspots, symbolLog } from "../../plugins/code/analysis/history.ts";
import { codeInvariants } from "../../plugins/code/analysis/invariants.ts";
import { apiSurface, grep, listSymbols } from "../../plugins/code/analysis/listing.ts";
import { cat } from "../../plugins/code/analysis/lookup.ts";
import { dead, workingChanges } from "../../plugins/code/analysis/references.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["code"]> = {
  "code.add": inWorktree((ctx, { picks, ...options }) => {
    if (picks === undefined) return add(ctx, options);
    if (options.dry_run) throw refusal("usage", "Picking hunks has no dry run.", "Leave out one of the two.");
    return addHunks(ctx, picks);
  }),
  "code.hunks": inWorktree(listHunks),
  "code.reset": inWorktree(unstage),
  "code.changes": inWorktree(workingChanges),
  cat: inWorktree(cat),
  "code.symbols": inWorktree(listSymbols),
  "code.grep": inWorktree(grep),
  "code.blame": inWorktree(blame),
  "code.symbol-log": inWorktree(symbolLog),
  "code.api-surface": inWorktree(apiSurface),
  "code.dead": inWorktree(dead),
  "code.hotspots": inWorktree(hotspots),
  "code.check": inWorktree((ctx, params) => checkInvariants(ctx, codeInvariants, params)),
};
