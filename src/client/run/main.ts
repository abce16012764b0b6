import { createRequire } from "node:module";
import { adoptLauncher } from "../launcher/adopt.ts";
import { runInDaemon } from "./in-daemon.ts";

const IN_CLIENT_SCRIPT = `${import.meta.dirname}/in-client.cjs`;

/** The Node client. `program` is the path that it was started by. Returns the exit code. */
export async function main(program: string, argv: readonly string[]): Promise<number> {
  adoptLauncher(program);
  const exitCode = await runInDaemon(argv);
  if (exitCode !== null) return exitCode;
  // The commands are a bundle of their own, which the usual run never reads.
  const { runInClient }: typeof import("./in-client.ts") = createRequire(IN_CLIENT_SCRIPT)(IN_CLIENT_SCRIPT);
  return runInClient(argv);
}
