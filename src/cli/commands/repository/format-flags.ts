import { flag, usageError } from "../../inputs.ts";

/** For the commands that start a repository. */
export const formatFlags = {
  compact: flag("--compact", "use the compact format, which Python Muse cannot open"),
  noCompact: flag("--no-compact", "use the default format, whatever init.compact says"),
};

export function chosenFormat(compact: boolean | undefined, noCompact: boolean | undefined): { compact?: boolean } {
  if (compact && noCompact) throw usageError("--compact and --no-compact contradict each other.", "Give one of them.");
  return { compact: noCompact ? false : compact };
}
