import * as z from "zod";
import { isSafePath } from "../disk/paths.ts";
import { idSchema } from "../model/ids.ts";
import type { Repository } from "../repository/repository.ts";

const fileStateSchema = z.object({ id: idSchema, mode: z.int().min(0).max(0o777) }).nullable();

/** A record's text. A long one is kept as an object, so that the log stays small. */
const recordValueSchema = z.union([z.string(), z.object({ id: idSchema }), z.null()]);
const INLINE_CHARACTERS = 8192;

export function isRecordName(name: string): boolean {
  return !name.includes("\0") && name.split("/").every((part) => part !== "" && part !== "." && part !== "..");
}

const recordName = z.string().refine(isRecordName, "the name leads outside .muse");

/**
 * Everything that a command changes, with the state before and after. It is stored first as the journal, and then as an
 * entry of the operation log.
 */
export const planSchema = z.object({
  version: z.literal(1),
  command: z.string(),
  author: z.string(),
  at: z.string(),
  /** The commit that HEAD is at afterwards. */
  head: idSchema.nullable(),
  /** Set where this operation takes back another: an undo, or a redo, which takes back an undo. */
  reverses: z.object({ as: z.enum(["undo", "redo"]), operation: z.int().positive() }).optional(),
  files: z.array(
    z.object({
      path: z.string().refine(isSafePath, "the path leads outside the working tree"),
      before: fileStateSchema,
      after: fileStateSchema,
    }),
  ),
  records: z.array(z.object({ name: recordName, before: recordValueSchema, after: recordValueSchema })),
  reflog: z.array(z.object({ name: recordName.startsWith("logs/"), lines: z.string() })),
});

export type Plan = z.output<typeof planSchema>;
export type FileStep = Plan["files"][number];
export type FileState = FileStep["before"];
export type RecordValue = z.output<typeof recordValueSchema>;

export function packRecord(repo: Repository, text: string | null): RecordValue {
  if (text === null || text.length <= INLINE_CHARACTERS) return text;
  return { id: repo.objects.write(Buffer.from(text)) };
}

export const isPacked = (value: RecordValue): value is { id: string } => value !== null && typeof value !== "string";

export function unpackRecord(repo: Repository, value: RecordValue): string | null {
  return isPacked(value) ? repo.objects.read(value.id).toString() : value;
}

export function reversed(plan: Plan): Plan {
  return {
    ...plan,
    files: plan.files.map(({ path, before, after }) => ({ path, before: after, after: before })),
    records: plan.records.map(({ name, before, after }) => ({ name, before: after, after: before })),
    reflog: [],
  };
}
