import { isUtf8 } from "node:buffer";
import type { Cursor, Syntax } from "./cursor.ts";

const [QUOTE, BACKSLASH, COMMA, COLON] = [0x22, 0x5c, 0x2c, 0x3a];
const [OPEN_LIST, CLOSE_LIST, OPEN_MAP, CLOSE_MAP] = [0x5b, 0x5d, 0x7b, 0x7d];

const isSpace = (byte: number) => byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;

/** Finds where each record ends, and leaves its parsing to `JSON.parse`. */
export class JsonSyntax implements Syntax {
  readonly contentKey = "content_b64";

  constructor(private readonly cursor: Cursor) {}

  *keys(): Generator<string> {
    for (const _ of this.#members(OPEN_MAP, CLOSE_MAP)) {
      const key = this.value();
      if (typeof key !== "string") throw this.cursor.malformed("a key is not text");
      this.#expect(COLON);
      yield key;
    }
  }

  items(): Iterable<unknown> {
    return this.#members(OPEN_LIST, CLOSE_LIST);
  }

  value(): unknown {
    const { cursor } = this;
    this.#skipSpace();
    const start = cursor.position;
    for (let depth = 0, values = 1; ; cursor.checkLimits(start, values, depth)) {
      const byte = cursor.peek();
      const closes = byte === CLOSE_LIST || byte === CLOSE_MAP;
      if (depth === 0 && (closes || byte === COMMA || byte === COLON)) break;
      cursor.position++;
      if (byte === QUOTE) this.#skipText(start);
      else if (byte === OPEN_LIST || byte === OPEN_MAP) [depth, values] = [depth + 1, values + 1];
      else if (closes) depth--;
      else if (byte === COMMA || byte === COLON) values++;
    }
    const length = cursor.position - start;
    cursor.position = start;
    const bytes = cursor.take(length);
    if (!isUtf8(bytes)) throw cursor.malformed("the text is not UTF-8");
    try {
      return JSON.parse(bytes.toString());
    } catch {
      throw cursor.malformed("a record is not valid JSON");
    }
  }

  *content(): Generator<Buffer> {
    const { cursor } = this;
    this.#expect(QUOTE);
    for (let text = "", end = -1; end === -1; ) {
      const ahead = cursor.ahead();
      end = ahead.indexOf(QUOTE);
      // Some writers escape a slash.
      text += ahead.toString("latin1", 0, end === -1 ? undefined : end).replaceAll("\\", "");
      if (/[^A-Za-z0-9+/=]/.test(text)) throw cursor.malformed("an object's content is not base64");
      cursor.position += end === -1 ? ahead.length : end + 1;
      const whole = end === -1 ? text.length - (text.length % 4) : text.length;
      yield Buffer.from(text.slice(0, whole), "base64");
      text = text.slice(whole);
    }
  }

  atEnd(): boolean {
    this.#skipSpace();
    return this.cursor.position === this.cursor.size;
  }

  *#members(open: number, close: number): Generator<void> {
    this.#expect(open);
    for (let first = true; !this.#accept(close); first = false) {
      if (!first) this.#expect(COMMA);
      yield;
    }
  }

  #skipText(start: number): void {
    const { cursor } = this;
    for (let byte = cursor.byte(); byte !== QUOTE; byte = cursor.byte()) {
      if (byte === BACKSLASH) cursor.position++;
      cursor.checkLimits(start, 0, 0);
    }
  }

  #skipSpace(): void {
    const { cursor } = this;
    while (cursor.position < cursor.size && isSpace(cursor.peek())) cursor.position++;
  }

  #accept(byte: number): boolean {
    this.#skipSpace();
    const found = this.cursor.peek() === byte;
    if (found) this.cursor.position++;
    return found;
  }

  #expect(byte: number): void {
    if (!this.#accept(byte)) throw this.cursor.malformed(`'${String.fromCharCode(byte)}' was expected`);
  }
}
