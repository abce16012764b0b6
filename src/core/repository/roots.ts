// A record under `.muse` keeps alive what it names. This file reads those ids out of the records that can name
// uncommitted content. `maintenance/roots.ts` adds all other records, for `gc`.

import type * as z from "zod";
import { idSchema } from "../model/ids.ts";
import { manifestSchema } from "../model/snapshot.ts";
import type { PendingMerge } from "./merge-state.ts";
import { PENDING_RECORD, pendingSchema } from "./merge-state.ts";
import { STASH_RECORD } from "./repository.ts";
import { snapshotNoteSchema } from "./snapshot-notes.ts";
import { STAGE_RECORD, stagedEdits, type stagePairsSchema, stageSchema } from "./stage.ts";
import { parseStash, sidecarSchema } from "./stash.ts";

/** An id in a record, with what it is the id of. `unknown` is for one that was found in text that could not be parsed. */
export type Root =
  | { readonly kind: "commit" | "snapshot" | "unknown"; readonly id: string }
  | { readonly kind: "object"; readonly id: string; readonly path?: string };

export interface RecordType {
  /** Matches the names of such records. */
  readonly name: RegExp | string;
  /** Throws if the text is no such record. */
  roots(text: string): Root[];
}

export const commitRoots = (...ids: readonly (string | null | undefined)[]): Root[] =>
  ids.flatMap((id) => (id ? { kind: "commit", id } : []));

export const entryRoots = (path: string, ...entries: readonly ({ readonly id: string } | null)[]): Root[] =>
  entries.flatMap((entry) => (entry === null ? [] : { kind: "object", id: entry.id, path }));

/** Everything in the text that looks like an id. This can only keep too much, never too little. */
export function scanForIds(text: string): Root[] {
  return (text.match(/[0-9a-f]{64}(?![0-9a-f])/g) ?? []).map((id) => ({ kind: "unknown", id }));
}

/** A record that is a JSON object. Fields that the schema lacks are scanned, since another program may have added them. */
export function jsonRecord<Schema extends z.ZodObject>(
  name: RecordType["name"],
  schema: Schema,
  rootsOf: (record: z.output<Schema>) => Root[],
): RecordType {
  return {
    name,
    roots(text) {
      const fields: unknown = JSON.parse(text);
      const known = rootsOf(schema.parse(fields));
      const others = Object.entries(fields ?? {}).filter(([field]) => !Object.hasOwn(schema.shape, field));
      return known.concat(scanForIds(JSON.stringify(others)));
    },
  };
}

export function typeOfRecord(types: readonly RecordType[], name: string): RecordType | undefined {
  return types.find((type) => (typeof type.name === "string" ? type.name === name : type.name.test(name)));
}

/** A record that is of no known type, is damaged or is of a later version is scanned, so that nothing it names is lost. */
export function rootsOfRecord(type: RecordType | undefined, text: string | null): Root[] {
  if (text === null) return [];
  try {
    return type?.roots(text) ?? scanForIds(text);
  } catch {
    return scanForIds(text);
  }
}

const stagedRoots = (pairs: z.output<typeof stagePairsSchema>) =>
  stagedEdits(new Map(pairs)).flatMap(({ path, after }) => entryRoots(path, after?.id ? after : null));

const STAGE = jsonRecord(STAGE_RECORD, stageSchema, ({ entries }) => stagedRoots(entries));

function stashRoots(text: string): Root[] {
  return parseStash(text).flatMap(({ snapshot_id, manifest }): Root[] => [
    { kind: "snapshot", id: snapshot_id },
    ...Array.from(manifestSchema.parse(manifest), ([path, id]): Root => ({ kind: "object", id, path })),
  ]);
}

function pendingMergeRoots(pending: PendingMerge): Root[] {
  return [
    ...commitRoots(pending.base_commit, pending.ours_commit, pending.theirs_commit),
    ...commitRoots(pending.sequence?.original_head, ...(pending.sequence?.remaining ?? [])),
    ...[...pending.result, ...pending.restore].flatMap(({ path, after }) => entryRoots(path, after)),
    ...pending.conflicts.flatMap(({ path, base, ours, theirs }) => entryRoots(path, base, ours, theirs)),
    ...rootsOfRecord(STAGE, pending.stage),
  ];
}

/** The records that can name content which no commit holds. */
export const UNCOMMITTED_WORK: readonly RecordType[] = [
  STAGE,
  { name: STASH_RECORD, roots: stashRoots },
  jsonRecord(/^stashes\//, sidecarSchema, ({ base_commit, stage }) => [
    ...commitRoots(base_commit),
    ...stagedRoots(stage),
  ]),
  jsonRecord(PENDING_RECORD, pendingSchema, pendingMergeRoots),
  jsonRecord(/^checkpoints\//, snapshotNoteSchema, ({ snapshot_id }) => [{ kind: "snapshot", id: snapshot_id }]),
  { name: /^rr-cache\/.*\/resolution$/, roots: (text) => [{ kind: "object", id: idSchema.parse(text.trim()) }] },
];
