import { resolve } from "node:path";
import { finished } from "node:stream/promises";
import { setImmediate } from "node:timers/promises";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { CallToolRequestSchema, ErrorCode, ListToolsRequestSchema, McpError } from "@modelcontextprotocol/sdk/types.js";
import type { AgentOptions } from "../../cli/host.ts";
import type { Context } from "../../rpc/method.ts";
import { type Progress, RpcError } from "../../rpc/protocol.ts";
import type { Client } from "../connection/client.ts";
import {
  DEFAULT_RESULT_BYTES,
  GatheredOutput,
  MAX_RESULT_BYTES,
  MIN_RESULT_BYTES,
  toolFailure,
  toolResult,
} from "./results.ts";
import { type MethodTool, toolsFor } from "./tools.ts";

/** Makes a call that reads streamed input fail. Otherwise it would go on as if the input were empty. */
const NO_INPUT: Iterable<Uint8Array> = {
  [Symbol.iterator]() {
    throw new RpcError({ code: "method-not-allowed", message: "That call reads a stream, which a tool cannot send." });
  },
};

/** `maxBytes` is how large a result may be, unless its call says otherwise. */
type AgentSettings = AgentOptions & { readonly maxBytes: number };

/**
 * Serves one agent on stdin and stdout, until it closes stdin. The daemon confines each call to the allowed
 * repositories.
 */
export async function serveAgent(client: Client, options: AgentOptions): Promise<void> {
  const settings = { ...options, maxBytes: options.maxBytes ?? DEFAULT_RESULT_BYTES };
  const tools = toolsFor(await client.call("rpc.discover", {}), settings);
  const server = new Server(
    { name: "muse", version: MUSE_BUILD.version },
    { capabilities: { tools: {} }, instructions: instructionsFor(settings) },
  );
  const running = new Set<Promise<unknown>>();
  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: [...tools.values()].filter(({ listed }) => listed).map(({ tool }) => tool),
  }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal, sendNotification }) => {
    const entry = tools.get(params.name);
    if (entry === undefined) throw new McpError(ErrorCode.InvalidParams, `There is no tool ${params.name}.`);
    const progressToken = params._meta?.progressToken;
    let steps = 0;
    // MCP needs a progress figure that only rises, but a command counts each of its phases from zero.
    const onProgress = ({ title, done, total }: Progress) => {
      if (progressToken === undefined) return;
      const progress = { progressToken, progress: ++steps, message: `${title}: ${done} of ${total}` };
      sendNotification({ method: "notifications/progress", params: progress }).catch(() => {});
    };
    const context = agentContext(settings, server.getClientVersion());
    const work = (async () => {
      const { maxBytes, own } = paramsOf(entry, params.arguments ?? {}, settings);
      const wire = { ...own, context };
      const output = new GatheredOutput(maxBytes);
      return toolResult(
        await client.request(entry.method, wire, { signal, onProgress, onOutput: output.add, input: NO_INPUT }),
        output,
        maxBytes,
      );
    })();
    running.add(work);
    try {
      return await work;
    } catch (error) {
      if (error instanceof RpcError) return toolFailure(error);
      throw error;
    } finally {
      running.delete(work);
    }
  });

  await server.connect(new StdioServerTransport());
  await finished(process.stdin, { writable: false });
  // The SDK needs a few turns of the event loop to start a call that it has read, and a few more to send the reply.
  await setImmediate();
  await Promise.allSettled(running);
  await setImmediate();
  await new Promise((flushed) => process.stdout.write("", flushed));
}

function paramsOf({ tool }: MethodTool, given: Record<string, unknown>, settings: AgentSettings) {
  const refuse = (message: string) => new RpcError({ code: "invalid-params", message });
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(tool.inputSchema.properties ?? {}, name));
  if (unknown !== undefined) throw refuse(`${tool.name} takes no ${JSON.stringify(unknown)}.`);
  const { cwd = ".", max_bytes: maxBytes = settings.maxBytes, ...own } = given;
  if (typeof maxBytes !== "number") throw refuse("`max_bytes` is a number.");
  if (typeof cwd !== "string") throw refuse("`cwd` is the path of a folder.");
  return {
    maxBytes: Math.min(Math.max(maxBytes, MIN_RESULT_BYTES), MAX_RESULT_BYTES),
    own: { ...own, cwd: resolve(settings.repositories[0] ?? "/", cwd) },
  };
}

function agentContext(settings: AgentSettings, host?: { name: string; version: string }): Context {
  const name = host?.name || "mcp";
  return {
    confine: { repositories: [...settings.repositories], read_only: settings.readOnly },
    env: {
      MUSE_AGENT_ID: settings.agentId || name,
      MUSE_MODEL_ID: settings.modelId ?? "",
      MUSE_TOOLCHAIN_ID: settings.toolchainId || `${name} ${host?.version ?? ""}`.trim(),
    },
  };
}

function instructionsFor({ repositories, readOnly, maxBytes }: AgentSettings): string {
  return [
    "Muse is version control that reads MIDI as notes and code as symbols. Revisions are spelled as in git.",
    `These tools reach only ${repositories.join(", ")}.`,
    `Paths count from \`cwd\`, which is ${repositories[0]} by default.`,
    `A result is cut to \`max_bytes\`, ${maxBytes} by default, and then says so. A list also ends at its \`limit\`.`,
    readOnly
      ? "They cannot change anything."
      : "`commit` records the whole working tree, and `undo` takes back the last change.",
  ].join(" ");
}
