import type { Readable, Writable } from "node:stream";
import { FrameReader, FramingError, frame } from "../../rpc/framing.ts";
import type { Transport } from "../../rpc/method.ts";
import { MAX_REQUEST_BYTES } from "../../rpc/protocol.ts";
import type { Daemon } from "../daemon.ts";
import { errorResponse, Session } from "../session.ts";

/** Past either of these, a client's further requests wait in its socket, where they cost the daemon nothing. */
const MAX_IN_FLIGHT = 64;
const MAX_UNSENT_BYTES = 4 << 20;

/** Serves one client over a pair of byte streams. Resolves when it has gone. */
export function serveStream(daemon: Daemon, transport: Transport, input: Readable, output: Writable): Promise<void> {
  const reader = new FrameReader(MAX_REQUEST_BYTES);
  const waiting: string[] = [];
  let drainWaiters: (() => void)[] = [];
  let inFlight = 0;
  let ended = false;

  const send = (message: string) => output.writable && output.write(frame(message, reader.framing ?? "lines"));
  const session = new Session(daemon, {
    transport,
    get congested() {
      return output.writableNeedDrain;
    },
    get wantsProgress() {
      return reader.framing === "headers";
    },
    send,
    drained: () => new Promise((resolve) => (output.writableNeedDrain ? drainWaiters.push(resolve) : resolve())),
  });

  const pump = () => {
    while (inFlight < MAX_IN_FLIGHT && output.writableLength < MAX_UNSENT_BYTES) {
      const message = waiting.shift();
      if (message === undefined) break;
      inFlight++;
      void session.receive(message).then(() => {
        inFlight--;
        pump();
      });
    }
    if (waiting.length > 0) input.pause();
    else input.resume();
    // A client may close its own side and still wait for answers.
    if (ended && inFlight + waiting.length === 0) output.end();
  };
  const drain = () => {
    for (const resolve of drainWaiters) resolve();
    drainWaiters = [];
  };

  input.on("data", (chunk: Buffer) => {
    if (ended) return;
    try {
      for (const message of reader.push(chunk)) waiting.push(message);
    } catch (error) {
      if (!(error instanceof FramingError)) throw error;
      send(JSON.stringify(errorResponse(null, { code: error.code, message: error.message })));
      ended = true;
    }
    pump();
  });
  input.on("end", () => {
    const last = ended ? null : reader.finish();
    if (last !== null) waiting.push(last);
    ended = true;
    session.endInput();
    pump();
  });
  output.on("drain", () => {
    drain();
    pump();
  });
  return new Promise((resolve) => {
    const close = () => {
      waiting.length = 0;
      session.close();
      drain();
      resolve();
    };
    for (const event of ["close", "error", "finish"]) output.on(event, close);
    input.on("error", close);
  });
}
