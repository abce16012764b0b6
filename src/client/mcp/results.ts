import { isUtf8 } from "node:buffer";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { isRecord, RpcError } from "../../rpc/protocol.ts";

/** More than a model can take in. */
const MAX_RESULT_BYTES = 1 << 20;

/** Gathers the bytes that a method streams, which MCP has to send in one piece. */
export class GatheredOutput {
  readonly #chunks: Buffer[] = [];
  #bytes = 0;

  readonly add = (chunk: Buffer): void => {
    this.#bytes += chunk.length;
    if (this.#bytes <= MAX_RESULT_BYTES) return void this.#chunks.push(chunk);
    throw new RpcError({ code: "too-large", message: "The output is larger than the limit of 1 MiB for a tool." });
  };

  content(): CallToolResult["content"] {
    const bytes = Buffer.concat(this.#chunks);
    if (bytes.length === 0) return [];
    if (isUtf8(bytes) && !bytes.includes(0)) return [{ type: "text", text: bytes.toString() }];
    const resource = { uri: "muse:output", mimeType: "application/octet-stream", blob: bytes.toString("base64") };
    return [{ type: "resource", resource }];
  }
}

/** A long result is cut and not refused, since the call may have changed something. */
export function toolResult(result: unknown, output: GatheredOutput): CallToolResult {
  const text = JSON.stringify(result);
  if (text.length <= MAX_RESULT_BYTES) {
    return {
      content: [{ type: "text", text }, ...output.content()],
      ...(isRecord(result) && { structuredContent: result }),
    };
  }
  const notice = "The call succeeded, but its result is cut at 1 MiB. Ask for less, with `paths`, `limit` or `stat`.";
  return { content: [notice, text.slice(0, MAX_RESULT_BYTES)].map((part) => ({ type: "text", text: part })) };
}

/** A refusal is a result, so that the model reads the hints. */
export function toolFailure({ code, message, hints, data }: RpcError): CallToolResult {
  const text = [`${code}: ${message}`, ...hints.map((hint) => `hint: ${hint}`)].join("\n");
  return { isError: true, content: [{ type: "text", text }], structuredContent: { ...data, code, message, hints } };
}
