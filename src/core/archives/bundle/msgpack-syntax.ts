import { isUtf8 } from "node:buffer";
import { type Cursor, RECORD_LIMITS, type Syntax } from "./cursor.ts";

const CHUNK_BYTES = 1 << 20;

type Sized = "map" | "list" | "text" | "bytes";

/** The types whose size follows their first byte, and the width of that size. */
const SIZED: Readonly<Record<number, readonly [Sized, number]>> = {
  196: ["bytes", 1],
  197: ["bytes", 2],
  198: ["bytes", 4],
  217: ["text", 1],
  218: ["text", 2],
  219: ["text", 4],
  220: ["list", 2],
  221: ["list", 4],
  222: ["map", 2],
  223: ["map", 4],
};

export const opensMap = (byte: number) => byte >> 4 === 0x8 || SIZED[byte]?.[0] === "map";

/**
 * A reader of our own, because the library's decoder holds a whole bundle in memory and refuses the legal file name
 * `__proto__`.
 */
export class MsgpackSyntax implements Syntax {
  readonly contentKey = "content";

  constructor(private readonly cursor: Cursor) {}

  *keys(): Generator<string> {
    for (let left = this.#expect("map"); left > 0; left--) yield this.#text(this.#expect("text"), this.cursor.position);
  }

  *items(): Generator<void> {
    for (let left = this.#expect("list"); left > 0; left--) yield;
  }

  value(): unknown {
    const { cursor } = this;
    const start = cursor.position;
    let values = 0;
    const read = (depth: number): unknown => {
      cursor.checkLimits(start, ++values, depth);
      const first = cursor.byte();
      const [type, size = 0] = this.#header(first) ?? [];
      if (type === undefined) return this.#scalar(first);
      if (type === "text") return this.#text(size, start);
      if (type === "bytes") throw cursor.malformed("a record holds raw bytes");
      if (type === "list") {
        const list = [];
        while (list.length < size) list.push(read(depth + 1));
        return list;
      }
      const map: Record<string, unknown> = Object.create(null);
      for (let left = size; left > 0; left--) {
        const key = read(depth + 1);
        if (typeof key !== "string") throw cursor.malformed("a key is not text");
        map[key] = read(depth + 1);
      }
      return map;
    };
    return read(0);
  }

  *content(): Generator<Buffer> {
    for (let left = this.#expect("bytes"); left > 0; left -= CHUNK_BYTES) {
      yield this.cursor.take(Math.min(left, CHUNK_BYTES));
    }
  }

  atEnd(): boolean {
    return this.cursor.position === this.cursor.size;
  }

  #header(first: number): readonly [Sized, number] | undefined {
    if (first >> 4 === 0x8) return ["map", first & 0x0f];
    if (first >> 4 === 0x9) return ["list", first & 0x0f];
    if (first >> 5 === 0b101) return ["text", first & 0x1f];
    const sized = SIZED[first];
    return sized && [sized[0], this.cursor.take(sized[1]).readUIntBE(0, sized[1])];
  }

  #expect(wanted: Sized): number {
    const [type, size = 0] = this.#header(this.cursor.byte()) ?? [];
    if (type !== wanted) throw this.cursor.malformed(`a value of the type "${wanted}" was expected`);
    return size;
  }

  #text(size: number, recordStart: number): string {
    if (this.cursor.position + size - recordStart > RECORD_LIMITS.bytes) throw this.cursor.tooLarge();
    const bytes = this.cursor.take(size);
    if (!isUtf8(bytes)) throw this.cursor.malformed("the text is not UTF-8");
    return bytes.toString();
  }

  #scalar(first: number): number | boolean | null {
    const { cursor } = this;
    if (first < 0x80) return first;
    if (first >= 0xe0) return first - 0x100;
    if (first === 0xc0) return null;
    if (first === 0xc2 || first === 0xc3) return first === 0xc3;
    if (first === 0xca) return cursor.take(4).readFloatBE();
    if (first === 0xcb) return cursor.take(8).readDoubleBE();
    if (first < 0xcc || first > 0xd3) throw cursor.malformed("a value is of a type that bundles do not use");
    const bytes = cursor.take(1 << (first & 3));
    const signed = first >= 0xd0;
    if (bytes.length === 8) return Number(signed ? bytes.readBigInt64BE() : bytes.readBigUInt64BE());
    return signed ? bytes.readIntBE(0, bytes.length) : bytes.readUIntBE(0, bytes.length);
  }
}
