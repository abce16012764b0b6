import { resolve } from "node:path";
import { Output } from "../../cli/output.ts";
import { cancelled, factsOf } from "../../core/errors.ts";
import type { Terminal } from "../../rpc/methods/cli.ts";
import type { Params, Result } from "../../rpc/methods/index.ts";
import { RpcError } from "../../rpc/protocol.ts";
import type { Request } from "../requests/request.ts";
import { callerZone } from "./caller-zone.ts";
import { needsClient } from "./needs-client.ts";
import { runOnMainThread, startsOnMainThread } from "./on-main-thread.ts";
import { RunningCommand } from "./running-command.ts";

const NO_TERMINAL: Terminal = { stdout: false, stderr: false, colour: false, rows: 0, columns: 0 };

/**
 * Serves `cli.run`. A client reacts to any error by running the command itself, so this throws only while the command
 * has printed nothing and changed nothing. A later failure is printed, and becomes the exit code.
 */
export async function runCommand(
  { argv, terminal = NO_TERMINAL }: Params<"cli.run">,
  request: Request,
): Promise<Result<"cli.run">> {
  const { cwd, env } = request.caller;
  // Only the caller's own process can tell this character from bytes that were not UTF-8.
  if ([cwd, ...argv].some((word) => word.includes("\ufffd"))) throw needsClient("A name may not be UTF-8.");
  const command = new RunningCommand(request);
  const invocation = { argv, cwd: resolve(cwd), env, terminal };
  const report = (error: unknown) =>
    new Output({ terminal, write: (write) => command.write(write) }).report(new RpcError(factsOf(error)));
  const { commandThreads } = request.daemon;
  const running = startsOnMainThread(argv)
    ? runOnMainThread({ ...invocation, zone: null }, command, commandThreads)
    : commandThreads.run({ ...invocation, zone: callerZone(env.TZ) }, command);
  let exitCode = await running.catch((error) => (command.hasPrinted || command.hasWritten ? report(error) : null));
  if (exitCode === null) throw needsClient("This command has to run in the client.");
  if (command.isWithdrawn) throw needsClient("The daemon is stopping.");
  await command.flushed();
  if (command.wasCutShort && exitCode === 0) exitCode = report(cancelled());
  await command.flushed();
  return { exit_code: exitCode };
}
