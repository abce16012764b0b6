import { once } from "node:events";
import { JSONRPCClient } from "json-rpc-2.0";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";

/** Rejects with ws's "Unexpected server response: N" where the daemon turns the client away. */
export async function websocketClient(url: string, options = {}) {
  const socket = new WebSocket(url, options);
  await once(socket, "open");
  onTestFinished(() => socket.terminate());
  const rpc = new JSONRPCClient((request) => socket.send(JSON.stringify(request)));
  socket.on("message", (data) => rpc.receive(JSON.parse(data)));
  const call = (method, params = {}) => rpc.request(method, params);
  const outcome = (method, params) =>
    call(method, params).then(
      () => "allowed",
      (error) => error.data.code,
    );
  return { socket, call, outcome };
}

/** A client of a new token, which goes with the test's own connection. */
export async function admittedClient(repo, params = {}) {
  const { url, token } = await repo.call("websocket.open", { temporary: true, ...params });
  return websocketClient(`${url}?token=${token}`);
}
