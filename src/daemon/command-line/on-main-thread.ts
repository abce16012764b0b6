import { status } from "../../cli/commands/repository/status.ts";
import { prompt } from "../../cli/commands/shell/prompt.ts";
import { runCommandLine } from "../../cli/run.ts";
import type { Invocation, Outcome } from "../threads/command-procedures.ts";
import type { CommandThreads } from "../threads/command-threads.ts";
import { encodeResult } from "../threads/encoded.ts";
import { hostFor, resultOf } from "./host.ts";
import type { RunningCommand } from "./running-command.ts";

/**
 * The commands that start on the main thread. Each makes one call that is answered from the hot state, and prints no
 * time of day.
 */
const COMMANDS = { prompt: async () => prompt, status: async () => status };
/** This much is rendered in well under a millisecond. */
const SMALL_RESULT_BYTES = 16 << 10;

export const startsOnMainThread = ([name = ""]: readonly string[]) => Object.hasOwn(COMMANDS, name);

/**
 * Runs a command on the main thread, which saves the commonest commands two trips to another thread, and keeps a prompt
 * from waiting behind another command's rendering. If the result turns out to be large, the command is started again on
 * a command thread and handed that result.
 */
export function runOnMainThread(
  invocation: Invocation,
  command: RunningCommand,
  threads: CommandThreads,
): Promise<number | null> {
  return new Promise((resolve, reject) => {
    const write: RunningCommand["write"] = (bytes) => command.write(bytes);
    const moveWith = (outcome: Outcome) => resolve(threads.run(invocation, { write, call: async () => outcome }));
    const host = hostFor(invocation, {
      write,
      async call(method, params) {
        const outcome = await command.call(method, params);
        const encoded = "result" in outcome ? encodeResult(outcome.result) : null;
        if (encoded === null || encoded.byteLength <= SMALL_RESULT_BYTES || command.hasPrinted)
          return resultOf(outcome);
        moveWith({ ...outcome, result: encoded });
        // This run of the command ends here.
        return new Promise(() => {});
      },
    });
    if (host === null) resolve(null);
    else runCommandLine(COMMANDS, invocation.argv, host).then(resolve, reject);
  });
}
