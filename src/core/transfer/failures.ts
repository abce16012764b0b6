import { MuseError, refusal } from "../errors.ts";

export function notFastForward(branch: string): MuseError {
  return refusal(
    "non-fast-forward",
    `The remote's "${branch}" has commits that yours does not.`,
    "Run `muse pull`, then push again. --force-with-lease overwrites them.",
  );
}

export function staleLease(branch: string): MuseError {
  return refusal(
    "stale-lease",
    `The remote's "${branch}" has moved since you last saw it.`,
    "Run `muse fetch` and look at what arrived before you overwrite it.",
  );
}

/** A failure that may not recur if the request is made again. */
export class RetryableError extends MuseError {
  constructor(
    message: string,
    /** Set if the server refused the request without acting on it. `waitMs` is the pause that it asked for, if any. */
    readonly deferred?: { readonly waitMs: number | null; readonly rateLimit: boolean },
  ) {
    const hints = ["Run the command again. What has been transferred is kept."];
    super({ code: "transfer-interrupted", message, hints, exitCode: 3 });
  }
}
