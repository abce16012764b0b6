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
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["code"]> = {
  "code.add": inWorkspace((ws, { picks, ...options }) => {
    if (picks === undefined) return add(ws, options);
    if (options.dry_run) throw refusal("usage", "Picking hunks has no dry run.", "Leave out one of the two.");
    return addHunks(ws, picks);
  }),
  "code.hunks": inWorkspace(listHunks),
  "code.reset": inWorkspace(unstage),
  "code.changes": inWorkspace(workingChanges),
  cat: inWorkspace(cat),
  "code.symbols": inWorkspace(listSymbols),
  "code.grep": inWorkspace(grep),
  "code.blame": inWorkspace(blame),
  "code.symbol-log": inWorkspace(symbolLog),
  "code.api-surface": inWorkspace(apiSurface),
  "code.dead": inWorkspace(dead),
  "code.hotspots": inWorkspace(hotspots),
  "code.check": inWorkspace((ws, params) => checkInvariants(ws, codeInvariants, params)),
};
