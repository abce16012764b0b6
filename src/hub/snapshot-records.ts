// A hub's record of a snapshot. It is a JSON object of paths and ids, or a JSON list: the id of another snapshot, the depth
// and cost of the chain, and the edits to that snapshot.
import * as z from "zod";
import { parseJson } from "../core/disk/documents.ts";
import { idSchema } from "../core/model/ids.ts";
import { type Manifest, type ManifestEdit, PagedManifest } from "../core/model/manifest.ts";
import { manifestSchema } from "../core/model/snapshot.ts";
import { type ChainLength, WHOLE } from "../core/store/edit-chain.ts";
import type { StoredEdits } from "../core/store/store.ts";
import { isChange } from "../core/transfer/wire/commit-deltas.ts";

const editsSchema = z.tuple([
  idSchema,
  z.int(),
  z.int(),
  z.custom<ManifestEdit[]>((list) => Array.isArray(list) && list.every(isChange)),
]);

export const formatWhole = (manifest: Manifest) => `{${Buffer.concat(PagedManifest.from(manifest).jsonBytes())}}`;

export const formatEdits = ({ base, edits }: StoredEdits, { depth, cost }: ChainLength) =>
  JSON.stringify([base, depth, cost, edits]);

export const parseWhole = (id: string, text: string): Manifest => parseJson(text, manifestSchema, `The snapshot ${id}`);

/** Null if the record is a whole manifest. */
export function parseEdits(id: string, text: string): (StoredEdits & ChainLength) | null {
  if (!text.startsWith("[")) return null;
  const [base, depth, cost, edits] = parseJson(text, editsSchema, `The snapshot ${id}`);
  return { base, depth, cost, edits };
}

export const chainLengthIn = (id: string, text: string): ChainLength => parseEdits(id, text) ?? WHOLE;
