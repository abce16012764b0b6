import type { DomainPlugin } from "../../core/plugin-api/contract.ts";

/** A member of a value from outside, whatever that value turns out to be. */
export function memberOf(value: unknown, name: string): unknown {
  return Reflect.get(Object(value), name);
}

/** The reasons why a value is not a valid plugin, worded for its author. */
export function shapeFaults(plugin: unknown): string[] {
  const faults: string[] = [];
  const need = (owner: unknown, at: string, type: "string" | "function", names: readonly string[]) => {
    for (const name of names) {
      if (typeof memberOf(owner, name) !== type) faults.push(`${at}${name} must be a ${type}`);
    }
  };
  const listAt = (value: unknown, name: string): unknown[] => {
    if (!Array.isArray(value)) faults.push(`${name} must be an array`);
    return Array.isArray(value) ? value : [];
  };
  need(plugin, "", "string", ["name"]);
  const optional = ["transform", "relate", "empty", "weigh", "references"].filter(
    (name) => memberOf(plugin, name) !== undefined,
  );
  need(plugin, "", "function", ["deserialize", "serialize", "diff", "apply", "merge", ...optional]);
  const schema = memberOf(plugin, "schema");
  need(schema, "schema.", "string", ["description", "version"]);
  const dimensions = listAt(memberOf(schema, "dimensions"), "schema.dimensions");
  for (const [at, dimension] of dimensions.entries()) {
    need(dimension, `schema.dimensions[${at}].`, "string", ["name", "description"]);
  }
  for (const [at, part] of listAt(memberOf(plugin, "crdt") ?? [], "crdt").entries()) {
    need(part, `crdt[${at}].`, "string", ["name"]);
    need(part, `crdt[${at}].`, "function", ["read", "write", "join"]);
    if (!dimensions.some((dimension) => memberOf(dimension, "name") === memberOf(part, "dimension"))) {
      faults.push(`crdt[${at}].dimension must name a dimension of the schema`);
    }
  }
  return faults;
}

export function assertPlugin(value: unknown): asserts value is DomainPlugin {
  const faults = shapeFaults(value);
  if (faults.length > 0) throw new Error(faults.join("; "));
}
