import type { Cli } from "../../cli.ts";
import { promptPatience } from "../../invocation.ts";

/** Null if the call fails or is late. A shell is waiting, which must neither hang nor be shown a complaint. */
export async function ifInTime<Result>(cli: Cli, call: Promise<Result>): Promise<Result | null> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<null>((resolve) => {
    timer = setTimeout(resolve, promptPatience(cli.env), null);
  });
  return Promise.race([call.catch(() => null), late]).finally(() => clearTimeout(timer));
}
