import { isPlainObject } from "../../../common/plain-object.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Command, Inputs, Values } from "../../command.ts";

interface Plumbing<Given extends Inputs> extends Command<Given> {
  /** More keys for the JSON of a failure. */
  failure?(error: RpcError, values: Values<Given>): object;
  /** The error codes that mean unreadable input. Plumbing exits with 3 for those. */
  readonly unreadable?: readonly string[];
}

/** A command for scripts: it prints JSON by default, and a failure as `{"error": ...}` as well as on stderr. */
export function definePlumbing<Given extends Inputs>(command: Plumbing<Given>): Command<Given> {
  return {
    format: "json",
    ...command,
    async run(values, cli) {
      try {
        await command.run(values, cli);
      } catch (error) {
        if (!(error instanceof RpcError)) throw error;
        const { code, message, hints, data } = error;
        const candidates = Array.isArray(data.candidates)
          ? data.candidates.map((one: unknown) => (isPlainObject(one) ? one.commit_id : one))
          : undefined;
        const report = { error: message, candidates, ...command.failure?.(error, values) };
        if (!values.quiet) await cli.output.print(`${JSON.stringify(report)}\n`);
        throw command.unreadable?.includes(code) ? new RpcError({ code, message, hints, data, exitCode: 3 }) : error;
      }
    },
  };
}
