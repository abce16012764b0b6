import type { MessagePort } from "node:worker_threads";
import { COMMANDS } from "../../cli/commands/index.ts";
import type { Host } from "../../cli/host.ts";
import { runCommandLine } from "../../cli/run.ts";
import type { ErrorFacts } from "../../core/errors.ts";
import type { CallOptions } from "../../rpc/call-options.ts";
import type { CommandHostProcedures, CommandProcedures } from "../threads/command-procedures.ts";
import { decodeResult } from "../threads/encoded.ts";
import { lookUpIn, ThreadLink } from "../threads/thread-link.ts";
import { hostFor, resultOf } from "./host.ts";

interface OpenCall {
  readonly options: CallOptions;
  end(outcome: ArrayBuffer | ErrorFacts, warnings: readonly string[]): void;
}

/** A command may print this much before it has to wait for the client to read. */
const UNCONFIRMED_BYTES = 64 << 10;

/** The main function of a thread that parses command lines and renders their results. */
export function serveCommands(port: MessagePort): void {
  const calls = new Map<number, OpenCall>();
  let callCount = 0;

  function ioFor(command: number): Pick<Host, "call" | "write"> {
    let unconfirmed = 0;
    return {
      async call(method, params, options) {
        const id = ++callCount;
        const [outcome, warnings] = await new Promise<Parameters<OpenCall["end"]>>((resolve) => {
          calls.set(id, { options, end: (...ending) => resolve(ending) });
          main.tell("call", command, id, method, params);
        }).finally(() => calls.delete(id));
        return resultOf(
          outcome instanceof ArrayBuffer ? { result: decodeResult(outcome), warnings } : { error: outcome, warnings },
        );
      },
      write({ fd, page = false, bytes }) {
        const copy = new Uint8Array(bytes).buffer;
        unconfirmed += bytes.length;
        if (unconfirmed <= UNCONFIRMED_BYTES) return void main.tell("write", command, fd, page, copy);
        unconfirmed = 0;
        return main.call("write", command, fd, page, copy);
      },
    };
  }

  const procedures: CommandProcedures = {
    async run(command, invocation) {
      const host = hostFor(invocation, ioFor(command));
      return host && runCommandLine(COMMANDS, invocation.argv, host);
    },
    ended: (id, outcome, warnings) => calls.get(id)?.end(outcome, warnings),
    progress: (id, progress) => calls.get(id)?.options.onProgress?.(progress),
    async output(id, bytes) {
      await calls.get(id)?.options.onOutput?.(Buffer.from(bytes));
    },
  };
  const main: ThreadLink<CommandHostProcedures> = new ThreadLink(
    port,
    lookUpIn(() => procedures),
  );
}
