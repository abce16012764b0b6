import type { Cli } from "../../cli.ts";
import { promptTimeout } from "../../invocation.ts";

/** Returns null if the call fails or takes too long. A shell is waiting, and must neither hang nor show an error. */
export async function ifInTime<Result>(cli: Cli, call: Promise<Result>): Promise<Result | null> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<null>((resolve) => {
    timer = setTimeout(resolve, promptTimeout(cli.env), null);
  });
  return Promise.race([call.catch(() => null), late]).finally(() => clearTimeout(timer));
}
