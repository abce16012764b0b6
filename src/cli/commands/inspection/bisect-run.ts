import { spawn } from "node:child_process";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { operands, usageError } from "../../inputs.ts";
import { renderReset, renderSession } from "./bisect.ts";

const SKIP = 125;
/** What a shell exits with for a command that it cannot find or run. */
const CANNOT_RUN = [126, 127];
/** These mean that someone stopped the test. Any other signal is a crash, and so a bad commit. */
const STOPPED = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

export const run = defineCommand({
  summary: "Let a command judge each commit: exit 0 is good, 125 skips, any other is bad",
  inputs: { command: operands("<command...>", "a program and its arguments, or one string for the shell", "file") },
  passThrough: true,
  inClient: always,
  async run({ command }, cli) {
    let session = await cli.call("bisect.next", {});
    if (session.status === "waiting") {
      throw usageError(
        "Bisect needs a bad commit and a good one first.",
        "Mark them with `muse bisect bad` and `good`.",
      );
    }
    while (session.next !== null) {
      if (!cli.json) cli.print(renderSession(session, cli.zone));
      const verdict = await judge(command, cli);
      session = await cli.call(`bisect.${verdict}`, { refs: [session.next.commit_id] });
    }
    // The result is shown first, so that it is not lost if returning to the original branch fails.
    cli.show(session, (shown) => renderSession(shown, cli.zone));
    if (session.status !== "found") return;
    const ended = await cli.call("bisect.reset", {});
    if (!cli.json) cli.print(["", renderReset(ended)]);
  },
});

/** Runs here and not in the daemon, so that the test has the user's terminal and environment. */
function judge([program = "", ...args]: readonly string[], { cwd, json }: Cli): Promise<"good" | "bad" | "skip"> {
  const shell = args.length === 0;
  return new Promise((resolve, reject) => {
    const giveUp = (code: string, cause: string) => {
      const hints = ["No verdict was recorded. `muse bisect run` goes on from here, and `muse bisect reset` ends it."];
      reject(new RpcError({ code, message: `${program} ${cause}.`, hints }));
    };
    spawn(program, args, { cwd, shell, stdio: ["inherit", json ? 2 : "inherit", "inherit"] })
      .on("error", (error) => giveUp("cannot-run", `could not be run: ${error.message}`))
      .on("exit", (exitCode, signal) => {
        if (STOPPED.includes(signal ?? "")) giveUp("cancelled", `was stopped by ${signal}`);
        else if (shell && CANNOT_RUN.includes(exitCode ?? 0)) giveUp("cannot-run", "could not be run by the shell");
        else resolve(exitCode === 0 ? "good" : exitCode === SKIP ? "skip" : "bad");
      });
  });
}
