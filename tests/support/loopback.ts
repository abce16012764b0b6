import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Listens on a free port of this machine until the test ends. */
export async function listen(server): Promise<string> {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

export const serveHttp = (handler) => listen(createHttpServer(handler));

/** Stands between a client and a server, counts the bytes each way, and can stall a transfer at a chosen point. */
export async function startRelay(target: string) {
  const open = new Set();
  let stall = null;
  const relay = {
    target,
    url: "",
    bytes: { up: 0, down: 0 },
    /** Resolves once that many more bytes have passed. No more then pass on that connection. */
    stallAfter(direction: "up" | "down", bytes: number) {
      return new Promise((reached) => {
        stall = { direction, at: relay.bytes[direction] + bytes, reached };
      });
    },
    cut() {
      for (const socket of open) socket.destroy();
    },
  };
  const server = createServer((client) => {
    const upstream = connect(Number(new URL(relay.target).port), "127.0.0.1");
    const forward = (from, to, direction) => {
      let stalled = false;
      open.add(from);
      from.on("error", () => {}).on("close", () => to.end());
      from.on("data", (chunk) => {
        if (stalled) return;
        relay.bytes[direction] += chunk.length;
        stalled = stall?.direction === direction && relay.bytes[direction] >= stall.at;
        to.write(chunk, stalled ? stall.reached : undefined);
        if (stalled) stall = null;
      });
    };
    forward(client, upstream, "up");
    forward(upstream, client, "down");
  });
  relay.url = await listen(server);
  return relay;
}
