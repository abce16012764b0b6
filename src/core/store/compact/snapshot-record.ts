// Encodes a snapshot as edits: to another snapshot, or for a whole one, to the empty manifest.
import * as z from "zod";
import { isPlainObject } from "../../../common/plain-object.ts";
import { refusal } from "../../errors.ts";
import type { ManifestEdit } from "../../model/manifest.ts";
import { type ChainLength, WHOLE } from "../edit-chain.ts";
import { compress, decompress } from "./codecs/compression.ts";
import { decoding, type Encoded, MAX_BYTES, type StoredRecord } from "./packs/record.ts";

const LINK_BYTES = 38;

/** What a snapshot holds besides its manifest. */
export interface SnapshotDetails {
  /** `created_at`, and any field that another program added. */
  readonly fields: Readonly<Record<string, unknown>>;
  readonly foreign: boolean;
}

export interface SnapshotBody extends SnapshotDetails {
  readonly edits: readonly ManifestEdit[];
}

const paths = z.custom<string[]>((list) => Array.isArray(list) && list.every((path) => typeof path === "string"));
const textSchema = z.tuple([z.custom<Record<string, unknown>>(isPlainObject), z.boolean(), paths, paths]);

/** Without a `base`, the edits are to the empty manifest. */
export function encodeSnapshot(
  { fields, foreign, edits }: SnapshotBody,
  base?: ChainLength & { readonly id: string },
): Encoded & { size: number } {
  const [set, ids, removed]: [string[], string[], string[]] = [[], [], []];
  for (const [path, id] of edits) {
    (id === null ? removed : set).push(path);
    if (id !== null) ids.push(id);
  }
  const text = Buffer.from(JSON.stringify([fields, foreign, set, removed]));
  const body = Buffer.concat([Buffer.alloc(4), text, Buffer.from(ids.join(""), "hex")]);
  if (body.length > MAX_BYTES.snapshot) {
    throw refusal(
      "too-large",
      "The list of files is over the compact store's limit of 256 MiB.",
      "Ignore some folders.",
    );
  }
  body.writeUInt32BE(text.length);
  const packed = compress(body);
  if (!decompress(packed, body.length).equals(body))
    throw new Error("A compressed snapshot did not come back the same.");
  if (base === undefined) return { encoding: "plain", payload: packed, size: body.length };
  const link = Buffer.alloc(LINK_BYTES);
  link.write(base.id, "hex");
  link.writeUInt16BE(base.depth, 32);
  link.writeUInt32BE(base.cost, 34);
  return { encoding: "edits", payload: Buffer.concat([link, packed]), size: body.length };
}

export function chainLengthOf({ encoding, start }: StoredRecord): ChainLength {
  const isLinked = encoding === "edits" && start.length >= LINK_BYTES;
  return isLinked ? { depth: start.readUInt16BE(32), cost: start.readUInt32BE(34) } : WHOLE;
}

/**
 * Two writers can store the same snapshots, each as edits to the other. A copy always lies deeper than the shallowest
 * copy of its base, so following the shallowest never leads in a circle.
 */
export const shallowestFirst = (a: StoredRecord, b: StoredRecord) => chainLengthOf(a).depth - chainLengthOf(b).depth;

export function decodeSnapshot(record: StoredRecord): SnapshotBody {
  return decoding(record, (payload) => {
    if (record.encoding !== "plain" && record.encoding !== "edits") throw new Error("its encoding does not fit it");
    const body = decompress(payload.subarray(record.encoding === "edits" ? LINK_BYTES : 0), record.size);
    const idsAt = 4 + body.readUInt32BE();
    const parsed = textSchema.safeParse(JSON.parse(body.toString("utf8", 4, idsAt)));
    if (!parsed.success || idsAt + 32 * parsed.data[2].length !== body.length) throw new Error("it is malformed");
    const [fields, foreign, set, removed] = parsed.data;
    const edits = set.map(
      (path, at): ManifestEdit => [path, body.toString("hex", idsAt + 32 * at, idsAt + 32 * at + 32)],
    );
    return { fields, foreign, edits: edits.concat(removed.map((path) => [path, null])) };
  });
}
