import * as z from "zod";
import { isPlainObject } from "../../common/plain-object.ts";
import { formatJson, parseStateRecord } from "../disk/documents.ts";
import { idSchema } from "../model/ids.ts";
import type { Edit } from "../model/tree.ts";
import type { Records } from "./repository.ts";

export const STAGE_RECORD = "code/stage.json";

const stagedSchema = z.looseObject({
  object_id: z.union([idSchema, z.literal("")]),
  mode: z.enum(["A", "M", "D"]),
  staged_at: z.string().default(""),
});

export type Stage = ReadonlyMap<string, z.output<typeof stagedSchema>>;

/** As pairs, since `__proto__` is a legal file name. */
export const stagePairsSchema = z.array(z.tuple([z.string(), stagedSchema]));

export const stageSchema = z.object({
  entries: z.preprocess((value) => (isPlainObject(value) ? Object.entries(value) : value), stagePairsSchema),
});

export function readStage(records: Records): Stage {
  const text = records.readRecord(STAGE_RECORD);
  return new Map(text === null ? [] : parseStateRecord(text, stageSchema, `.muse/${STAGE_RECORD}`).entries);
}

/** Null for an empty stage, which has no file. */
export function formatStage(stage: Stage): string | null {
  return stage.size === 0 ? null : formatJson({ version: 1, entries: Object.fromEntries(stage) });
}

/** The stage records no modes. */
export function stagedEdits(stage: Stage): Edit[] {
  return [...stage].map(([path, { mode, object_id }]) => ({
    path,
    after: mode === "D" ? null : { id: object_id, kind: null },
  }));
}
