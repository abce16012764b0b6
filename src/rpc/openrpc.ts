import * as z from "zod";
import { paramsSchema } from "./method.ts";
import { changedSchema } from "./methods/daemon.ts";
import { allMethods } from "./methods/index.ts";

export function jsonSchemaOf(schema: z.ZodType, io: "input" | "output") {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, {
    io,
    target: "draft-7",
    // Results may gain fields in later releases, and the bounds of a safe integer say nothing.
    override: ({ jsonSchema }) => {
      if (io === "output" && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return rest;
}

let built: ReturnType<typeof buildDocument> | undefined;

/** Built once: it takes every schema, on the thread that answers prompts, and each MCP server asks for it. */
export function openRpcDocument() {
  built ??= buildDocument();
  return built;
}

function buildDocument() {
  return {
    openrpc: "1.3.2",
    info: { title: "Muse", version: MUSE_BUILD.version },
    methods: allMethods().map(({ name, area, method }) => {
      const { properties = {}, required = [] } = jsonSchemaOf(paramsSchema(method), "input");
      return {
        name,
        summary: method.summary,
        tags: [{ name: area }],
        paramStructure: "by-name",
        // OpenRPC wants the required ones first.
        params: Object.entries(properties)
          .map(([param, schema]) => ({ name: param, required: required.includes(param), schema }))
          .sort((a, b) => Number(b.required) - Number(a.required)),
        result: { name: "result", schema: jsonSchemaOf(method.result(), "output") },
        "x-access": method.access,
        "x-transports": method.transports,
      };
    }),
    components: { schemas: { changed: jsonSchemaOf(changedSchema(), "output") } },
  };
}
