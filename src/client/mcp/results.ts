import { isUtf8 } from "node:buffer";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { isPlainObject } from "../../common/plain-object.ts";
import { RpcError } from "../../rpc/protocol.ts";
import { shorten } from "./shorten.ts";

/** About 10,000 tokens. A call can ask for more with `max_bytes`. */
export const DEFAULT_RESULT_BYTES = 32 << 10;
export const MIN_RESULT_BYTES = 4 << 10;
/** More than a model can take in. */
export const MAX_RESULT_BYTES = 1 << 20;
const CUTS_NAMED = 5;

const text = (words: string) => ({ type: "text" as const, text: words });

/** Collects the bytes that a method streams, because MCP has to send them in one message. */
export class GatheredOutput {
  readonly #chunks: Buffer[] = [];
  #bytes = 0;

  constructor(private readonly maxBytes: number) {}

  readonly add = (chunk: Buffer): void => {
    this.#bytes += chunk.length;
    if (this.#bytes <= this.maxBytes) return void this.#chunks.push(chunk);
    throw new RpcError({
      code: "too-large",
      message: `The output is larger than ${this.maxBytes} bytes.`,
      hints: [`\`max_bytes\` raises that, up to ${MAX_RESULT_BYTES}.`],
    });
  };

  content(): CallToolResult["content"] {
    const bytes = Buffer.concat(this.#chunks);
    if (bytes.length === 0) return [];
    if (isUtf8(bytes) && !bytes.includes(0)) return [text(bytes.toString())];
    const resource = { uri: "muse:output", mimeType: "application/octet-stream", blob: bytes.toString("base64") };
    return [{ type: "resource", resource }];
  }
}

/** A result that is too long is shortened and not refused, because the call may have changed something. */
export function toolResult(result: unknown, output: GatheredOutput, maxBytes: number): CallToolResult {
  const { value, cuts } = shorten(result, maxBytes);
  const shown = cuts.length > 0 && isPlainObject(value) ? { ...value, truncated: true } : value;
  const notice =
    `The call succeeded, but its result is cut to ${maxBytes} bytes (${cuts.slice(0, CUTS_NAMED).join("; ")}). ` +
    "Narrow the call, as with `paths` or `limit` where the tool has them, or raise `max_bytes`.";
  return {
    content: [text(JSON.stringify(shown)), ...output.content(), ...(cuts.length > 0 ? [text(notice)] : [])],
    ...(isPlainObject(shown) && { structuredContent: shown }),
  };
}

/** A refusal is returned as a tool result and not as a protocol error, so that the model sees the hints. */
export function toolFailure({ code, message, hints, data }: RpcError): CallToolResult {
  const { value } = shorten({ ...data, code, message, hints }, DEFAULT_RESULT_BYTES);
  const words = [`${code}: ${message}`, ...hints.map((hint) => `hint: ${hint}`)].join("\n");
  return {
    isError: true,
    content: [text(words.slice(0, DEFAULT_RESULT_BYTES))],
    ...(isPlainObject(value) && { structuredContent: value }),
  };
}
