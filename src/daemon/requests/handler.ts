import type { Caller, OperationContext } from "../../core/context/operation-context.ts";
import type { Task } from "../../core/task.ts";
import type { MethodTable, OwnParams, ResultOf } from "../../rpc/method.ts";

/** What a handler on a worker thread has to work with. */
export interface Call {
  readonly caller: Caller;
  readonly task: Task;
  /** Opens the worktree at or above a folder, by default the caller's. */
  openContext(cwd?: string): OperationContext;
  /** Sends bytes to the client, and resolves when there is room for more. */
  output(bytes: Uint8Array): Promise<void>;
  /** The bytes that the client sends, asked for a chunk at a time. */
  input(): AsyncIterable<Uint8Array>;
}

/** One handler for each method of an area, checked against its declaration. */
export type Handlers<Table extends MethodTable, With = Call> = {
  readonly [Name in keyof Table]: (
    params: OwnParams<Table[Name]>,
    call: With,
  ) => ResultOf<Table[Name]> | Promise<ResultOf<Table[Name]>>;
};

/** The usual handler: an operation of the engine, run in the caller's worktree. */
export function inWorktree<Params, Result>(operation: (ctx: OperationContext, params: Params) => Result) {
  return (params: Params, call: Call) => operation(call.openContext(), params);
}

/** Finds a handler by name. The params that it is given have passed the schema that its type comes from. */
export function handlerIn<With>(handlers: object, name: string): (params: object, call: With) => unknown {
  const handler: unknown = Reflect.get(handlers, name);
  if (typeof handler !== "function") throw new Error(`${name} has no handler.`);
  return (params, call) => handler(params, call);
}
