import type { Cli } from "./cli.ts";

/**
 * Fetches a list, cut to `byDefault` items unless the user gave a limit, and warns if it was cut. It asks for one extra
 * item, to tell a list that was cut from one that is exactly that long.
 */
export async function upToLimit<Item>(
  cli: Cli,
  given: number | undefined,
  byDefault: number,
  fetch: (limit: number) => Promise<Item[]>,
): Promise<Item[]> {
  const items = await fetch(given ?? byDefault + 1);
  if (given !== undefined || items.length <= byDefault) return items;
  cli.warnAtEnd(`Only the newest ${byDefault} are shown. For more, give -n with a larger number.`);
  return items.slice(0, byDefault);
}

/** The same for a result that holds its list in `events`. */
export async function eventsUpToLimit<Result extends { events: unknown[] }>(
  cli: Cli,
  given: number | undefined,
  byDefault: number,
  fetch: (limit: number) => Promise<Result>,
): Promise<Result> {
  const result = await fetch(given ?? byDefault + 1);
  return { ...result, events: await upToLimit(cli, given, byDefault, async () => result.events) };
}

/** Rewrites git's `-3` as `--limit 3`. */
export function spellOutLimit(args: readonly string[]): string[] {
  const takesValue = (arg = "") => /^(-n|--limit|--max-count|--grep|-S|--)$/.test(arg);
  return args.map((arg, at) => (/^-\d+$/.test(arg) && !takesValue(args[at - 1]) ? `--limit=${arg.slice(1)}` : arg));
}
