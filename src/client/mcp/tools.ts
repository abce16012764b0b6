import type { Tool } from "@modelcontextprotocol/sdk/types.js";
import * as z from "zod";
import { usageError } from "../../cli/inputs.ts";
import { CORE_METHODS, WITH_OUTPUT_SCHEMA } from "./core-tools.ts";

const fieldSchema = z.object({ type: z.union([z.string(), z.array(z.string())]).optional() });

const documentSchema = z.object({
  methods: z.array(
    z.object({
      name: z.string(),
      summary: z.string(),
      tags: z.array(z.object({ name: z.string() })),
      params: z.array(z.object({ name: z.string(), required: z.boolean(), schema: z.looseObject({}) })),
      result: z.object({ schema: z.object({ properties: z.record(z.string(), fieldSchema).default({}) }) }),
      "x-access": z.enum(["read", "write", "destructive"]),
      "x-transports": z.array(z.string()),
    }),
  ),
});

type Described = z.output<typeof documentSchema>["methods"][number];

export interface Offer {
  readonly repositories: readonly string[];
  readonly readOnly: boolean;
  /** Offers and lists just the tools of these areas. Empty for no such limit. */
  readonly areas: readonly string[];
  /** Lists every tool that is offered, and not only the core. */
  readonly all: boolean;
}

export interface MethodTool {
  readonly method: string;
  readonly tool: Tool;
  readonly listed: boolean;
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
      .map((method) => ({
        method: method.name,
        tool: toolOf(method),
        listed: offer.all || offer.areas.length > 0 || CORE_METHODS.includes(method.name),
      }))
      .map((entry) => [entry.tool.name, entry]),
  );
}

function toolOf({ name, summary, params, result, "x-access": access }: Described): Tool {
  // The bridge sets where a call runs and who makes it, so an agent cannot act under another name or under none.
  const reserved = ["cwd", "context", "progress_token", ...(access === "read" ? [] : ["agent_id"])];
  const own = params.filter((param) => !reserved.includes(param.name));
  const required = own.filter((param) => param.required).map((param) => param.name);
  // The server's instructions explain these two once, which costs fewer tokens than doing so in every tool.
  const common = { cwd: { type: "string" }, ...(access === "read" && { max_bytes: { type: "integer" } }) };
  return {
    // Many hosts allow no dots in a tool's name.
    name: name.replaceAll(".", "_"),
    description: summary,
    inputSchema: {
      type: "object",
      properties: { ...Object.fromEntries(own.map((param) => [param.name, param.schema])), ...common },
      ...(required.length > 0 && { required }),
      additionalProperties: false,
    },
    // The schema requires no field, because clients also check error results against it.
    ...(WITH_OUTPUT_SCHEMA.includes(name) && {
      outputSchema: { type: "object", properties: result.schema.properties },
    }),
    annotations: { readOnlyHint: access === "read", destructiveHint: access === "destructive" },
  };
}
