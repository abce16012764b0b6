import type { Workspace } from "../core/context/operation-context.ts";
import { type CheckOptions, checkInvariants } from "../core/invariants/check.ts";

/** Runs the invariant rules of the repository's domain. A domain without rules has nothing to report. */
export async function checkDomain(ws: Workspace, options: CheckOptions) {
  const { domain } = ws.repo;
  if (domain === "code") {
    return checkInvariants(ws, (await import("./code/analysis/invariants.ts")).codeInvariants, options);
  }
  if (domain === "midi" || domain === "musicxml") {
    const { midiInvariants } = await import("./midi/analysis/invariants.ts");
    return checkInvariants(ws, { ...midiInvariants(), domain }, options);
  }
  return checkInvariants(ws, { domain, defaults: [], read: () => null, types: {} }, options);
}
