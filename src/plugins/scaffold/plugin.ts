import {
  applyKeyed,
  type DomainPlugin,
  diffKeyed,
  type Edited,
  type KeyedEdit,
  type KeyedRules,
  type MergeOptions,
  mergeKeyed,
  transformKeyed,
} from "../index.ts";
import { type Document, type Fields, formatDocument, PARTS, parseDocument, withParts } from "./document.ts";

type Edit = KeyedEdit<Fields> | { readonly op: "metadata"; readonly name: string; readonly value: unknown };

const recordEdits = (edits: readonly Edit[]) => edits.filter((edit) => edit.op !== "metadata");

/** A record that both sides changed merges by field. */
function recordRules(options: MergeOptions): KeyedRules<Fields> {
  const mapOf = (fields: Fields) => new Map(Object.entries(fields));
  return {
    dimension: "primary",
    combine(base, ours, theirs, id) {
      const rules = { dimension: "primary", prefix: `${id}/` };
      const { state, clashes } = mergeKeyed(mapOf(base), mapOf(ours), mapOf(theirs), options, rules);
      return { value: Object.fromEntries(state), clashes };
    },
  };
}

/** The smallest domain with every capability: records that merge by id and field, and metadata made of CRDTs. */
export const scaffoldPlugin: DomainPlugin<Document, Edit> = {
  name: "scaffold",
  schema: {
    description: "Records that merge by id and field, with metadata that converges.",
    version: "1.0.0",
    topLevel: "set",
    dimensions: [
      { name: "primary", description: "The records, by id", aliases: ["records"] },
      { name: "metadata", description: "Title, labels, settings, notes, counter and clock, as CRDTs" },
    ],
  },
  deserialize: parseDocument,
  serialize: formatDocument,
  empty: () => ({ records: new Map(), metadata: new Map() }),

  diff(before, after) {
    const records = diffKeyed(before.records, after.records, "record");
    const parts = PARTS.filter(
      ({ name }) => JSON.stringify(before.metadata.get(name)) !== JSON.stringify(after.metadata.get(name)),
    );
    if (parts.length === 0) return records;
    const edits = parts.map(
      ({ name, empty }): Edit => ({ op: "metadata", name, value: after.metadata.get(name) ?? empty }),
    );
    const lines = parts.map(({ name }) => `${name} changed`);
    return {
      ...records,
      edits: [...records.edits, ...edits],
      summary: [...(records.edits.length > 0 ? [records.summary] : []), ...lines].join(", "),
      lines: [...records.lines, ...lines],
      bump: records.bump === "none" ? "patch" : records.bump,
    };
  },

  apply({ records, metadata }, edits) {
    const values = edits.filter((edit) => edit.op === "metadata").map(({ name, value }) => [name, value] as const);
    return withParts({ records: applyKeyed(records, recordEdits(edits)), metadata }, new Map(values));
  },

  merge(base, ours, theirs, options) {
    const rules = recordRules(options);
    const { state, clashes } = mergeKeyed(base?.records ?? null, ours.records, theirs.records, options, rules);
    return { state: { ...ours, records: state }, clashes };
  },

  transform(base, ours, theirs, options) {
    const side = ({ state, edits }: Edited<Document, Edit>) => ({ state: state.records, edits: recordEdits(edits) });
    return transformKeyed(base.records, side(ours), side(theirs), options, recordRules(options));
  },

  crdt: PARTS.map(({ name, empty, join }) => ({
    name,
    dimension: "metadata",
    read: ({ metadata }) => metadata.get(name) ?? empty,
    write: (state, value) => withParts(state, new Map([[name, value]])),
    join,
  })),
};
