export type Framing = "lines" | "headers";

const MAX_HEADER_BYTES = 1024;
const HEADER_START = "content-";

export class FramingError extends Error {
  constructor(
    readonly code: "message-too-large" | "parse-error",
    message: string,
  ) {
    super(message);
  }
}

export function frame(message: string, framing: Framing): string {
  return framing === "lines" ? `${message}\n` : `Content-Length: ${Buffer.byteLength(message)}\r\n\r\n${message}`;
}

/**
 * Splits a byte stream into messages. The first bytes decide the framing: one message per line, or `Content-Length`
 * headers.
 */
export class FrameReader {
  framing: Framing | null = null;
  /** The start of a message or header whose end has not arrived yet. */
  #held: Buffer[] = [];
  #heldBytes = 0;
  #bodyBytes: number | null = null;

  constructor(private readonly maxBytes: number) {}

  /** After a `FramingError` the stream cannot be followed any further. */
  *push(chunk: Buffer): Generator<string> {
    let rest = chunk;
    if (this.framing === null) {
      rest = this.#release(rest);
      const start = rest.toString("latin1", 0, HEADER_START.length).toLowerCase();
      if (start.length < HEADER_START.length && HEADER_START.startsWith(start)) return this.#hold(rest);
      this.framing = start === HEADER_START ? "headers" : "lines";
    }
    yield* this.framing === "lines" ? this.#lines(rest) : this.#bodies(rest);
  }

  /** A last line that the sender did not end. */
  finish(): string | null {
    return this.framing === "lines" ? this.#release(Buffer.alloc(0)).toString().trim() || null : null;
  }

  *#lines(chunk: Buffer): Generator<string> {
    let start = 0;
    for (let end = chunk.indexOf(10); end !== -1; end = chunk.indexOf(10, start)) {
      this.#checkSize(this.#heldBytes + end - start);
      const line = this.#release(chunk.subarray(start, end)).toString().trim();
      start = end + 1;
      if (line !== "") yield line;
    }
    this.#checkSize(this.#heldBytes + chunk.length - start);
    this.#hold(chunk.subarray(start));
  }

  *#bodies(chunk: Buffer): Generator<string> {
    for (let rest = chunk; ; ) {
      if (this.#bodyBytes === null) {
        rest = this.#release(rest);
        const end = rest.subarray(0, MAX_HEADER_BYTES).indexOf("\r\n\r\n");
        if (end === -1 && rest.length < MAX_HEADER_BYTES) return this.#hold(rest);
        const length = /^content-length: *(\d+) *$/im.exec(rest.toString("latin1", 0, Math.max(end, 0)))?.[1];
        if (length === undefined) throw new FramingError("parse-error", "A message has no Content-Length header.");
        this.#bodyBytes = Number(length);
        this.#checkSize(this.#bodyBytes);
        rest = rest.subarray(end + 4);
      }
      const missing = this.#bodyBytes - this.#heldBytes;
      if (rest.length < missing) return this.#hold(rest);
      this.#bodyBytes = null;
      yield this.#release(rest.subarray(0, missing)).toString();
      rest = rest.subarray(missing);
    }
  }

  #checkSize(bytes: number): void {
    if (bytes <= this.maxBytes) return;
    throw new FramingError("message-too-large", `A message is larger than the limit of ${this.maxBytes} bytes.`);
  }

  #hold(bytes: Buffer): void {
    if (bytes.length > 0) this.#held.push(bytes);
    this.#heldBytes += bytes.length;
  }

  #release(last: Buffer): Buffer {
    if (this.#heldBytes === 0) return last;
    const whole = Buffer.concat([...this.#held, last]);
    this.#held = [];
    this.#heldBytes = 0;
    return whole;
  }
}
