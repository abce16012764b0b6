import { resolve } from "node:path";
import { RpcError } from "../../../rpc/protocol.ts";
import { always, defineCommand } from "../../command.ts";
import { count, flag, operands, text, texts, unabbreviated } from "../../inputs.ts";

export const mcp = defineCommand({
  summary: "Serve the methods to an agent as MCP tools, over stdio",
  inputs: {
    folders: operands("[repositories...]", "the only ones that the agent can reach; this one by default", "folder"),
    readOnly: flag("--read-only", "offer only the tools that read"),
    all: unabbreviated(flag("--all", "list every tool, and not only the core ones")),
    maxBytes: unabbreviated(count("--max-bytes <n>", "cut results to this size; 32768 by default")),
    areas: texts("--area <area>", "offer only this area's tools, such as history or midi; may be repeated"),
    agentId: text("--agent-id <id>", "for its commits; by default MUSE_AGENT_ID, then the client's own name"),
    modelId: text("--model-id <id>", "for its commits; by default MUSE_MODEL_ID"),
  },
  format: "none",
  inClient: always,
  async run({ folders, readOnly = false, all = false, maxBytes, areas, agentId, modelId }, cli) {
    const repositories = [];
    for (const folder of folders.length > 0 ? folders : ["."]) {
      const cwd = resolve(cli.cwd, folder);
      const { root } = await cli.local.client.call("prompt", { cwd });
      if (root === null) {
        const hints = ["Name the repository: `muse mcp FOLDER`."];
        throw new RpcError({ code: "not-a-repository", message: `${cwd} is not in a Muse repository.`, hints });
      }
      repositories.push(root);
    }
    await cli.local.serveAgent({
      repositories,
      readOnly,
      areas,
      all,
      maxBytes,
      agentId: agentId || cli.env.MUSE_AGENT_ID,
      modelId: modelId || cli.env.MUSE_MODEL_ID,
      toolchainId: cli.env.MUSE_TOOLCHAIN_ID,
    });
  },
});
