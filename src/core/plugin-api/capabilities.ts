import type { DomainPlugin } from "./contract.ts";

export type Capability = "Typed Deltas" | "Domain Schema" | "OT Merge" | "CRDT";

/** What a domain can do, as it goes on the wire. */
export interface DomainInfo {
  name: string;
  extensions: string[];
  capabilities: Capability[];
  schema: {
    schema_version: string;
    description: string;
    top_level: string;
    /** `crdt` where every dimension merges by joining. */
    merge_mode: "three_way" | "crdt";
    dimensions: { name: string; description: string; independent_merge: boolean }[];
  };
}

/** Which of the optional members a plugin has. `joined` lists the dimensions with a CRDT. */
export function membersOf({ empty, relate, transform, weigh, references, crdt = [] }: DomainPlugin) {
  const joined = crdt.map(({ dimension }) => dimension);
  return {
    empty: empty !== undefined,
    relate: relate !== undefined,
    transform: transform !== undefined,
    weigh: weigh !== undefined,
    references: references !== undefined,
    joined,
  };
}

/** Describes a plugin. Its capabilities are derived from the members that it has, and cannot be declared. */
export function describePlugin(
  plugin: Pick<DomainPlugin, "name" | "schema">,
  members: ReturnType<typeof membersOf>,
  extensions: readonly string[],
): DomainInfo {
  const { version, description, topLevel = "set", dimensions } = plugin.schema;
  const joined = new Set(members.joined);
  const capabilities: Capability[] = ["Typed Deltas"];
  if (dimensions.length > 0) capabilities.push("Domain Schema");
  if (members.transform) capabilities.push("OT Merge");
  if (joined.size > 0) capabilities.push("CRDT");
  return {
    name: plugin.name,
    extensions: [...extensions],
    capabilities,
    schema: {
      schema_version: version,
      description,
      top_level: topLevel,
      merge_mode: joined.size > 0 && dimensions.every(({ name }) => joined.has(name)) ? "crdt" : "three_way",
      dimensions: dimensions.map(({ name, description, independent = true }) => ({
        name,
        description,
        independent_merge: independent,
      })),
    },
  };
}

/** For a domain with no plugin to ask. */
export function fileLevelInfo(name: string): DomainInfo {
  return {
    name,
    extensions: [],
    capabilities: [],
    schema: {
      schema_version: "",
      description: "Files are compared and merged by line, or as a whole.",
      top_level: "set",
      merge_mode: "three_way",
      dimensions: [],
    },
  };
}
