import type { OperationContext } from "../core/context/operation-context.ts";
import { type CheckOptions, checkInvariants } from "../core/invariants/check.ts";

/** Runs the invariant rules of the repository's domain. A domain without rules has nothing to report. */
export async function checkDomain(ctx: OperationContext, options: CheckOptions) {
  const { domain } = ctx.repo;
  if (domain === "code") {
    return checkInvariants(ctx, (await import("./code/analysis/invariants.ts")).codeInvariants, options);
  }
  if (domain === "midi" || domain === "musicxml") {
    const { midiInvariants } = await import("./midi/analysis/invariants.ts");
    return checkInvariants(ctx, { ...midiInvariants(), domain }, options);
  }
  return checkInvariants(ctx, { domain, defaults: [], read: () => null, types: {} }, options);
}
