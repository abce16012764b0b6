/** Reads a program's output by delimiter or by length, and holds no more of it than was asked for. */
export class OutputReader {
  readonly #source: AsyncIterator<Buffer>;
  #held: Buffer = Buffer.alloc(0);

  /** `onEnd` throws if the output ended because the program failed. */
  constructor(
    source: AsyncIterable<Buffer>,
    private readonly onEnd: () => Promise<void>,
  ) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** The text up to the next delimiter, as one character for each byte. Null at the end. */
  async until(delimiter: "\n" | "\0"): Promise<string | null> {
    let text = "";
    while (this.#held.length > 0 || (await this.#fill())) {
      const end = this.#held.indexOf(delimiter.charCodeAt(0));
      text += this.#take(end === -1 ? this.#held.length : end + 1).toString("latin1");
      if (end !== -1) return text.slice(0, -1);
    }
    return null;
  }

  async *parts(length: number): AsyncGenerator<Buffer> {
    for (let left = length; left > 0; ) {
      if (this.#held.length === 0 && !(await this.#fill())) throw new Error("The output of git was cut short.");
      const part = this.#take(left);
      left -= part.length;
      yield part;
    }
  }

  async bytes(length: number): Promise<Buffer> {
    if (length <= this.#held.length) return this.#take(length);
    const parts = [];
    for await (const part of this.parts(length)) parts.push(part);
    return Buffer.concat(parts);
  }

  #take(most: number): Buffer {
    const taken = this.#held.subarray(0, most);
    this.#held = this.#held.subarray(taken.length);
    return taken;
  }

  async #fill(): Promise<boolean> {
    const next = await this.#source.next();
    if (next.done) await this.onEnd();
    else this.#held = next.value;
    return !next.done;
  }
}
