import type { MessagePort } from "node:worker_threads";
import { COMMANDS } from "../../cli/commands/index.ts";
import type { Host } from "../../cli/host.ts";
import { runCommandLine } from "../../cli/run.ts";
import type { CallOptions } from "../../rpc/call-options.ts";
import { isRecord, RpcError } from "../../rpc/protocol.ts";
import { decodeResult } from "../workers/encoded.ts";
import { Link, lookUpIn } from "../workers/link.ts";
import { hostFor } from "./host.ts";
import type { CommandHostProcedures, CommandProcedures } from "./procedures.ts";

interface OpenCall {
  readonly options: CallOptions;
  encoded?: ArrayBuffer;
}

/** The life of a thread that parses command lines and renders their results. */
export function serveCommands(port: MessagePort): void {
  const calls = new Map<number, OpenCall>();
  let callCount = 0;

  const ioFor = (command: number): Pick<Host, "call" | "write"> => ({
    async call(method, params, options) {
      const id = ++callCount;
      const call: OpenCall = { options };
      calls.set(id, call);
      const { warnings, error } = await main.call("call", command, id, method, params).finally(() => calls.delete(id));
      // As on the wire, where warnings come with the error, or with a result that is an object.
      const warned = warnings.length > 0 && { warnings };
      if (error !== undefined) throw new RpcError({ ...error, data: { ...error.data, ...warned } });
      if (call.encoded === undefined) throw new Error(`${method} ended without a result.`);
      const result = decodeResult(call.encoded);
      return warned && isRecord(result) ? { ...result, ...warned } : result;
    },
    write: ({ fd, page = false, bytes }) => main.call("write", command, fd, page, new Uint8Array(bytes).buffer),
  });

  const procedures: CommandProcedures = {
    async run(command, invocation) {
      const host = hostFor(invocation, ioFor(command));
      return host && runCommandLine(COMMANDS, invocation.argv, host);
    },
    result(id, encoded) {
      const call = calls.get(id);
      if (call !== undefined) call.encoded = encoded;
    },
    progress: (id, progress) => calls.get(id)?.options.onProgress?.(progress),
    async output(id, bytes) {
      await calls.get(id)?.options.onOutput?.(Buffer.from(bytes));
    },
  };
  const main: Link<CommandHostProcedures> = new Link(
    port,
    lookUpIn(() => procedures),
  );
}
