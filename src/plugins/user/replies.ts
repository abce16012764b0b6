import * as z from "zod";
import type { StoredOp } from "../../core/plugin-api/contract.ts";

// What a user's plugin gives back goes into commits and onto the wire, so it is checked first.

const string = z.string();
const strings = z.array(string);
const position = z.int().nullable();

const storedOp: z.ZodType<StoredOp> = z.lazy(() =>
  z.discriminatedUnion("op", [
    z.object({
      op: z.enum(["insert", "delete"]),
      address: string,
      position,
      content_id: string,
      content_summary: string,
    }),
    z.object({
      op: z.literal("replace"),
      address: string,
      position,
      old_content_id: string,
      new_content_id: string,
      old_summary: string,
      new_summary: string,
    }),
    z.object({
      op: z.literal("patch"),
      address: string,
      child_ops: z.array(storedOp),
      child_domain: string,
      child_summary: string,
      from_address: string.optional(),
    }),
  ]),
);

export const deltaReply = z.object({
  edits: z.array(z.unknown()),
  outline: z.array(z.unknown()).optional(),
  summary: string,
  lines: strings,
  detail: strings.optional(),
  bump: z.enum(["none", "patch", "minor", "major"]),
  breaking: strings.optional(),
  unreadable: string.optional(),
  stored: z.object({ domain: string, ops: z.array(storedOp) }).optional(),
});

export const bytesReply = z.instanceof(Uint8Array, { error: "serialize must give a Uint8Array" });

export const mergeReply = z.object({
  bytes: bytesReply.nullable(),
  clashes: z.array(z.object({ id: string, dimension: string, address: string, description: string })),
  notice: string.optional(),
});

export const referencesReply = z.array(z.object({ path: string, alternatives: strings.optional() }));

export const loadReply = z.object({
  schema: z.object({
    description: string,
    version: string,
    topLevel: z.enum(["sequence", "set", "map", "tree", "tensor"]).optional(),
    dimensions: z.array(
      z.object({ name: string, description: string, aliases: strings.optional(), independent: z.boolean().optional() }),
    ),
    lineMerge: z.boolean().optional(),
  }),
  name: string,
  members: z.object({
    empty: z.boolean(),
    relate: z.boolean(),
    transform: z.boolean(),
    weigh: z.boolean(),
    references: z.boolean(),
    joined: strings,
  }),
});
