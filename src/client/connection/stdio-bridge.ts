import type { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { isPlainObject } from "../../common/plain-object.ts";
import { FrameReader, FramingError, frame } from "../../rpc/framing.ts";
import { formatMessage, parseMessage } from "../../rpc/json.ts";
import { socketPath } from "../../rpc/locations.ts";
import type { Context } from "../../rpc/method.ts";
import { MAX_REQUEST_BYTES, RpcError } from "../../rpc/protocol.ts";
import type { Client } from "./client.ts";
import { contextOf } from "./context.ts";
import { dial } from "./dial.ts";
import { spawnDaemon, startDaemon } from "./launch.ts";

/** Passes JSON-RPC between this process's stdio and the daemon, until either side ends. */
export async function bridgeStdio(client: Client, cwd: string): Promise<void> {
  const { fromDaemon, toDaemon } = await reach(client, cwd);
  let unreadable: FramingError | undefined;
  let ended = false;
  async function* requests() {
    const reader = new FrameReader(MAX_REQUEST_BYTES);
    const context = contextOf(process.env);
    try {
      for await (const chunk of process.stdin) {
        for (const message of reader.push(chunk)) yield frame(withContext(message, context), reader.framing ?? "lines");
      }
      const last = reader.finish();
      if (last !== null) yield frame(withContext(last, context), "lines");
    } catch (error) {
      if (!(error instanceof FramingError)) throw error;
      unreadable = error;
    }
    ended = true;
  }
  // A write failure needs no handling here, because the daemon's side then closes.
  pipeline(requests, toDaemon).catch(() => {});
  await pipeline(fromDaemon, process.stdout, { end: false }).catch(() => {});
  await new Promise((flushed) => process.stdout.write("", flushed));
  if (unreadable !== undefined) throw new RpcError({ code: unreadable.code, message: unreadable.message });
  if (ended) return;
  const hints = ["Run `muse daemon stdio` again, and subscribe with `since`."];
  throw new RpcError({ code: "connection-lost", message: "The daemon went away.", hints, exitCode: 3 });
}

async function reach(client: Client, cwd: string): Promise<{ fromDaemon: Readable; toDaemon: Writable }> {
  // An ordinary call comes first. It replaces an older daemon, or finds that this process needs a private one. The
  // bridge then opens its own connection, so that its client can pick the framing.
  if (!client.isPrivate) await client.call("prompt", { cwd }).catch(() => {});
  await client.close();
  if (client.isPrivate) {
    const { stdin, stdout } = spawnDaemon("private", process.env, ["pipe", "pipe", "inherit"]);
    if (stdin !== null && stdout !== null) return { fromDaemon: stdout, toDaemon: stdin };
    throw new RpcError({ code: "daemon-unavailable", message: "No private daemon could be started.", exitCode: 3 });
  }
  const path = socketPath(process.env);
  const socket = (await dial(path)) ?? (await startDaemon(path, process.env));
  return { fromDaemon: socket, toDaemon: socket };
}

/**
 * Adds the bridge's own user as the context of calls that give none. A malformed message is passed on for the daemon to
 * refuse.
 */
function withContext(text: string, context: Context): string {
  const add = (message: unknown) => {
    if (!isPlainObject(message) || typeof message.method !== "string" || message.method.startsWith("$/"))
      return message;
    const params = message.params ?? {};
    const own = isPlainObject(params) ? (params.context ?? {}) : null;
    const env = isPlainObject(own) ? (own.env ?? {}) : null;
    if (!isPlainObject(params) || !isPlainObject(own) || !isPlainObject(env)) return message;
    return { ...message, params: { ...params, context: { ...context, ...own, env: { ...context.env, ...env } } } };
  };
  try {
    const message = parseMessage(text);
    return formatMessage(Array.isArray(message) ? message.map(add) : add(message));
  } catch {
    return text;
  }
}
