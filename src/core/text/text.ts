import { isUtf8 } from "node:buffer";

const SNIFF_BYTES = 8000;

export type Encoding = "bytes" | "utf-8-bom" | "utf-16le" | "utf-16be";

/**
 * A text file as lines, each with its line end. A line holds one character for each byte, so text in any 8-bit
 * encoding passes through untouched; UTF-16 is turned into UTF-8 bytes first.
 */
export interface Text {
  readonly lines: readonly string[];
  readonly encoding: Encoding;
}

/** Null for binary content. */
export function decodeText(content: Uint8Array): Text | null {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const mark = bytes.toString("hex", 0, 3);
  if (mark.startsWith("fffe")) return decodeWide(bytes, "utf-16le");
  if (mark.startsWith("feff")) return decodeWide(bytes, "utf-16be");
  if (bytes.subarray(0, SNIFF_BYTES).includes(0)) return null;
  const marked = mark === "efbbbf";
  return { lines: splitLines(bytes.toString("latin1", marked ? 3 : 0)), encoding: marked ? "utf-8-bom" : "bytes" };
}

function decodeWide(bytes: Buffer, encoding: "utf-16le" | "utf-16be"): Text | null {
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes("\0") ? null : { lines: splitLines(asLineBytes(text)), encoding };
  } catch {
    return null;
  }
}

export function encodeText({ lines, encoding }: Text): Buffer {
  const bytes = Buffer.from(lines.join(""), "latin1");
  if (encoding === "bytes") return bytes;
  if (encoding === "utf-8-bom") return Buffer.concat([Buffer.from("\ufeff"), bytes]);
  const wide = Buffer.from(`\ufeff${bytes.toString()}`, "utf16le");
  return encoding === "utf-16le" ? wide : wide.swap16();
}

/** The encoding's name for reports. Unlike `Encoding`, it distinguishes UTF-8 from a legacy code page. */
export function encodingName({ lines, encoding }: Text): string {
  if (encoding.startsWith("utf-16")) return encoding;
  if (!isUtf8(Buffer.from(lines.join(""), "latin1"))) return "8-bit";
  return encoding === "bytes" ? "utf-8" : encoding;
}

export function splitLines(text: string): string[] {
  const lines = [];
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf("\n", start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}

export function asLineBytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}

/** A line for people to read: UTF-8 where it is that, and otherwise Latin-1. */
export function readable(line: string): string {
  if (!/[\x80-\xff]/.test(line)) return line;
  const bytes = Buffer.from(line, "latin1");
  return isUtf8(bytes) ? bytes.toString() : line;
}
