import * as z from "zod";
import { defineMethod, LOCAL_ONLY } from "../method.ts";
import { required, text } from "../shapes.ts";

const domainInfo = () => ({
  name: z.string(),
  extensions: z.array(z.string()).describe("The endings of the files that it claims"),
  capabilities: z.array(z.enum(["Typed Deltas", "Domain Schema", "OT Merge", "CRDT"])),
  schema: z.object({
    schema_version: z.string(),
    description: z.string(),
    top_level: z.string(),
    merge_mode: z.enum(["three_way", "crdt"]),
    dimensions: z.array(z.object({ name: z.string(), description: z.string(), independent_merge: z.boolean() })),
  }),
});

export const domainsMethods = {
  domains: defineMethod({
    summary: "Lists the domains by name, with what each plugin can do. It works outside a repository too.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ name: text("Only this domain, whether or not it is registered") }),
    result: () =>
      z.array(
        z.object({
          ...domainInfo(),
          domain: z.string().describe("The same as `name`"),
          active: z
            .enum(["true", "false"])
            .describe("Whether it is the repository's domain; a string, as in Python Muse"),
          source: z.enum(["built-in", "user", "missing"]),
          folder: z.string().nullable().describe("Where a user's plugin is"),
          notice: z.string().nullable().describe("Why it cannot be used"),
        }),
      ),
  }),

  "domains.new": defineMethod({
    summary: "Writes a working plugin and its test into a new folder.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ name: required("The domain's name"), directory: text("Where, from `cwd`; the name by default") }),
    result: () => z.object({ name: z.string(), folder: z.string(), files: z.array(z.string()) }),
  }),

  "domains.add": defineMethod({
    summary: "Registers a plugin for this user. Muse runs its code from then on.",
    access: "write",
    transports: LOCAL_ONLY,
    unqueued: true,
    params: () => ({ path: required("The plugin's folder, from `cwd`") }),
    result: () => z.object({ ...domainInfo(), folder: z.string() }),
  }),

  "domains.remove": defineMethod({
    summary: "Forgets a plugin, and leaves its folder alone.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ name: required("The domain's name") }),
    result: () => z.object({ name: z.string() }),
  }),
};
