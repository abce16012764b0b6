import { status } from "../../cli/commands/repository/status.ts";
import { prompt } from "../../cli/commands/shell/prompt.ts";
import { runCommandLine } from "../../cli/run.ts";
import type { Invocation, Outcome } from "../threads/command-procedures.ts";
import type { CommandThreads } from "../threads/command-threads.ts";
import { encodeResult } from "../threads/encoded.ts";
import { hostFor, resultOf } from "./host.ts";
import type { RunningCommand } from "./running-command.ts";

/** Each makes one call, which the main thread answers from the hot state, and shows no time of day. */
const COMMANDS = { prompt: async () => prompt, status: async () => status };
/** This much is rendered in well under a millisecond. */
const SMALL_RESULT_BYTES = 16 << 10;

export const startsOnMainThread = ([name = ""]: readonly string[]) => Object.hasOwn(COMMANDS, name);

/**
 * Spares the commonest commands two trips to another thread, where a prompt could also meet another command's
 * rendering. One whose result turns out to be large starts again on such a thread, and is given that result there.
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
