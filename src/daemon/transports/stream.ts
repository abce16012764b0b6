import type { Readable, Writable } from "node:stream";
import { FrameReader, FramingError, frame } from "../../rpc/framing.ts";
import type { Transport } from "../../rpc/method.ts";
import { errorResponse, MAX_REQUEST_BYTES } from "../../rpc/protocol.ts";
import type { Daemon } from "../daemon.ts";
import { RequestQueue } from "./request-queue.ts";

/** Serves one client over a pair of byte streams. Resolves when it has gone. */
export function serveStream(daemon: Daemon, transport: Transport, input: Readable, output: Writable): Promise<void> {
  const reader = new FrameReader(MAX_REQUEST_BYTES);
  const send = (message: string) => output.writable && output.write(frame(message, reader.framing ?? "lines"));
  const requests = new RequestQueue(daemon, {
    transport,
    confinement: null,
    get wantsProgress() {
      return reader.framing === "headers";
    },
    send,
    input,
    output,
  });

  input.on("data", (chunk: Buffer) => {
    if (requests.ended) return;
    try {
      for (const message of reader.push(chunk)) requests.take(message);
    } catch (error) {
      if (!(error instanceof FramingError)) throw error;
      send(JSON.stringify(errorResponse(null, { code: error.code, message: error.message })));
      requests.end();
    }
  });
  input.on("end", () => {
    const last = requests.ended ? null : reader.finish();
    if (last !== null) requests.take(last);
    requests.end();
  });
  return new Promise((resolve) => {
    const close = () => {
      requests.close();
      resolve();
    };
    for (const event of ["close", "error", "finish"]) output.on(event, close);
    input.on("error", close);
  });
}
