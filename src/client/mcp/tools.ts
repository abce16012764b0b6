import type { Tool } from "@modelcontextprotocol/sdk/types.js";
import * as z from "zod";
import { usageError } from "../cli/inputs.ts";

const documentSchema = z.object({
  methods: z.array(
    z.object({
      name: z.string(),
      summary: z.string(),
      tags: z.array(z.object({ name: z.string() })),
      params: z.array(z.object({ name: z.string(), required: z.boolean(), schema: z.looseObject({}) })),
      "x-access": z.enum(["read", "write", "destructive"]),
      "x-transports": z.array(z.string()),
    }),
  ),
});

type Described = z.output<typeof documentSchema>["methods"][number];

export interface Offer {
  readonly repositories: readonly string[];
  readonly readOnly: boolean;
  /** Empty for all. */
  readonly areas: readonly string[];
}

export interface MethodTool {
  readonly method: string;
  readonly tool: Tool;
}

/** The tools for the daemon's OpenRPC document, by name. */
export function toolsFor(document: unknown, offer: Offer): Map<string, MethodTool> {
  const offered = documentSchema.parse(document).methods.filter((method) => method["x-transports"].includes("mcp"));
  const areas = new Set(offered.flatMap(({ tags }) => tags.map(({ name }) => name)));
  const unknown = offer.areas.find((area) => !areas.has(area));
  if (unknown !== undefined)
    throw usageError(`No tools are in "${unknown}".`, `The areas are ${[...areas].join(", ")}.`);
  return new Map(
    offered
      .filter((method) => !offer.readOnly || method["x-access"] === "read")
      .filter(({ tags }) => offer.areas.length === 0 || tags.some(({ name }) => offer.areas.includes(name)))
      .map((method) => ({ method: method.name, tool: toolOf(method, offer) }))
      .map((entry) => [entry.tool.name, entry]),
  );
}

function toolOf({ name, summary, params, "x-access": access }: Described, { repositories }: Offer): Tool {
  // The bridge says where a call runs and who makes it; an agent cannot sign as another, or as nobody.
  const reserved = ["cwd", "context", "progress_token", ...(access === "read" ? [] : ["agent_id"])];
  const own = params.filter((param) => !reserved.includes(param.name));
  const cwd = { type: "string", description: `The folder that paths count from; ${repositories[0]} by default` };
  return {
    // Many hosts allow no dots in a tool's name.
    name: name.replaceAll(".", "_"),
    description: summary,
    inputSchema: {
      type: "object",
      properties: { ...Object.fromEntries(own.map((param) => [param.name, param.schema])), cwd },
      required: own.filter((param) => param.required).map((param) => param.name),
      additionalProperties: false,
    },
    annotations: { readOnlyHint: access === "read", destructiveHint: access === "destructive" },
  };
}
