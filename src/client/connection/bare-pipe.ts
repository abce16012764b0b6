import { type Bindings, nodeBinding, type PipeHandle } from "../node-bindings.ts";
import type { Wire } from "./wire.ts";

/** Connects without loading `node:net`. Null for any failure, which the usual way of connecting then deals with. */
export async function dialBare(socket: string): Promise<Wire | null> {
  const [pipes, streams] = [nodeBinding("pipe_wrap"), nodeBinding("stream_wrap")];
  if (pipes === null || streams === null) return null;
  const handle = new pipes.Pipe(pipes.constants.SOCKET);
  const status = await new Promise<number>((oncomplete) => {
    const refused = handle.connect(Object.assign(new pipes.PipeConnectWrap(), { oncomplete }), socket);
    if (refused !== 0) oncomplete(refused);
  });
  if (status === 0) return new BarePipe(handle, streams);
  handle.close();
  return null;
}

class BarePipe implements Wire {
  #onClose = () => {};
  #open = true;

  constructor(
    private readonly handle: PipeHandle,
    private readonly streams: Bindings["stream_wrap"],
  ) {}

  listen(onData: (chunk: Buffer) => void, onClose: () => void): void {
    const { streamBaseState, kReadBytesOrError, kArrayBufferOffset } = this.streams;
    this.#onClose = onClose;
    this.handle.onread = (bytes) => {
      const length = streamBaseState[kReadBytesOrError] ?? -1;
      if (length < 0) this.destroy();
      else if (bytes !== undefined) onData(Buffer.from(bytes, streamBaseState[kArrayBufferOffset], length));
    };
    this.setPaused(false);
  }

  write(text: string, onFailure: () => void): void {
    const oncomplete = (status: number) => {
      if (status === 0) return;
      onFailure();
      this.destroy();
    };
    const request = Object.assign(new this.streams.WriteWrap(), { oncomplete });
    oncomplete(this.#open ? this.handle.writeUtf8String(request, text) : -1);
  }

  setPaused(paused: boolean): void {
    if (this.#open && (paused ? this.handle.readStop() : this.handle.readStart()) !== 0) this.destroy();
  }

  end(): void {
    if (this.#open) this.handle.shutdown(Object.assign(new this.streams.ShutdownWrap(), { oncomplete() {} }));
  }

  destroy(): void {
    if (this.#open) this.handle.close(() => this.#onClose());
    this.#open = false;
  }
}
