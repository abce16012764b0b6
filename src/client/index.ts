// The public `muse-vcs/client`.

export type { CallOptions } from "../rpc/call-options.ts";
export type { Changed } from "../rpc/methods/daemon.ts";
export type { MethodName, Params, Result, WireParams } from "../rpc/methods/index.ts";
export { type Progress, RpcError } from "../rpc/protocol.ts";
export { Client, type ConnectOptions, connect } from "./connection/client.ts";
export type { Subscription } from "./connection/subscription.ts";
