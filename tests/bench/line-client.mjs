import { connect } from "node:net";
import { createInterface } from "node:readline";

/** Sends a line of JSON and reads one back. Muse and Watchman are both timed through this, so neither has a better client. */
export function lineClient(path) {
  const socket = connect(path);
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  return {
    async ask(message) {
      socket.write(`${JSON.stringify(message)}\n`);
      const answer = JSON.parse((await lines.next()).value);
      if (answer.error) throw new Error(JSON.stringify(answer.error));
      return answer;
    },
    close: () => socket.destroy(),
  };
}
