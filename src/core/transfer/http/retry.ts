import { setTimeout as delay } from "node:timers/promises";
import type { Requester } from "../../context/operation-context.ts";
import { RetryableError } from "../failures.ts";

const RETRIES = 5;
/** A rate limit is counted per minute, and this many extra tries last longer than that. */
const EXTRA_FOR_RATE_LIMITS = 4;
const FIRST_WAIT_MS = 250;
const LONGEST_BACK_OFF_MS = 30_000;
const LONGEST_WAIT_MS = 300_000;

export interface RetryOptions {
  /** For a request that must not happen twice. It is repeated only if the server says that it did nothing. */
  readonly once?: boolean;
  /** A number that grows as the work advances. An attempt that raised it does not count as a failure. */
  readonly progress?: () => number;
}

export async function retrying<T>({ caller, task }: Requester, work: () => Promise<T>, options: RetryOptions = {}) {
  const setting = caller.env.MUSE_RETRIES ?? "";
  const retries = /^\d{1,3}$/.test(setting) ? Number(setting) : RETRIES;
  let best = options.progress?.() ?? 0;
  for (let failures = 0; ; failures++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof RetryableError) || retries === 0 || (options.once && !error.deferred)) throw error;
      const reached = options.progress?.() ?? 0;
      if (reached > best) [best, failures] = [reached, 0];
      const backOff = Math.min(LONGEST_BACK_OFF_MS, FIRST_WAIT_MS * 2 ** failures) * (0.75 + Math.random() / 2);
      const wait = error.deferred?.waitMs ?? backOff;
      const allowed = retries + (error.deferred?.rateLimit ? EXTRA_FOR_RATE_LIMITS : 0);
      if (failures >= allowed || wait > LONGEST_WAIT_MS) throw error;
      task.progress(`Trying again in ${Math.ceil(wait / 1000)} s`, failures + 1, allowed);
      await delay(wait, undefined, { signal: task.signal });
    }
  }
}

/** The header holds seconds or a date. */
export function parseRetryAfter(header: unknown): number | null {
  if (typeof header !== "string") return null;
  const wait = /^\d+(\.\d+)?$/.test(header.trim()) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? null : Math.max(0, wait);
}
