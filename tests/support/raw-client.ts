import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

/** A bare socket, for tests of the wire itself. Nothing is read until `next` is called. */
export async function rawClient(path: string) {
  const socket = connect(path).on("error", () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  let lines: AsyncIterator<string> | undefined;
  return {
    socket,
    send: (id, method, params = {}) => socket.write(`${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\n`),
    /** The next message, or null once the daemon has hung up. */
    async next() {
      lines ??= createInterface({ input: socket })[Symbol.asyncIterator]();
      const line = await lines.next();
      return line.done ? null : JSON.parse(line.value);
    },
  };
}
