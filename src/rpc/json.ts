import { randomUUID } from "node:crypto";
import { MAX_NESTING } from "./protocol.ts";

/** Marks a string that stands for a number. No client can guess it. */
const DIGITS_MARK = `${randomUUID()}:`;
const MARKED = new RegExp(`"${DIGITS_MARK}([^"]+)"`, "g");
const NUMBER = /\s*:\s*(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?)/iy;

export class NestedTooDeeply extends Error {
  constructor() {
    super(`The message nests deeper than the limit of ${MAX_NESTING}.`);
  }
}

/**
 * Parses a request or a batch. A message that nests too deeply throws `NestedTooDeeply` before it is parsed. An id that
 * a JavaScript number would round becomes a string, which `formatMessage` turns back into the same digits.
 */
export function parseMessage(text: string): unknown {
  const envelopeDepth = /^\s*\[/.test(text) ? 2 : 1;
  const parts = [];
  let [depth, copied] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "[" || character === "{") {
      if (++depth > MAX_NESTING) throw new NestedTooDeeply();
    } else if (character === "]" || character === "}") depth--;
    else if (character === '"') {
      const isId = depth === envelopeDepth && text.startsWith('"id"', at);
      at = endOfString(text, at);
      NUMBER.lastIndex = at + 1;
      const digits = isId ? NUMBER.exec(text)?.[1] : undefined;
      if (digits === undefined || /^-?\d{1,15}$/.test(digits) || String(Number(digits)) === digits) continue;
      parts.push(text.slice(copied, at + 1), `:"${DIGITS_MARK}${digits}"`);
      copied = NUMBER.lastIndex;
    }
  }
  return JSON.parse(parts.join("") + text.slice(copied));
}

/** The index of the quote that closes the string which opens at `start`. */
function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === "\\") backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

export function formatMessage(message: unknown): string {
  const text = JSON.stringify(message);
  return text.includes(DIGITS_MARK) ? text.replace(MARKED, "$1") : text;
}

/** Whether `named`, from the params of a notification, is the id of a request that `parseMessage` read. */
export function isSameId(id: unknown, named: unknown): boolean {
  return (
    id === named ||
    (typeof id === "string" && id.startsWith(DIGITS_MARK) && Number(id.slice(DIGITS_MARK.length)) === named)
  );
}
