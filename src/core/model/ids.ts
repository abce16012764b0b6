import { createHash } from "node:crypto";
import * as z from "zod";
import { refusal } from "../errors.ts";

/** The id of an empty file, and of the empty snapshot. */
export const EMPTY_ID = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

const ID = /^[0-9a-f]{64}$/;

export const idSchema = z.string().regex(ID, "expected a 64-digit id");

export function isId(text: string): boolean {
  return ID.test(text);
}

/** Ids become file names, so each is checked on its way to the disk. */
export function checkId(text: string): string {
  if (isId(text)) return text;
  throw refusal("bad-id", `${JSON.stringify(text)} is not an id.`, "An id is 64 lowercase hexadecimal digits.");
}

export function hashOf(data: Uint8Array | string): string {
  return createHash("sha256").update(data).digest("hex");
}

export function hashOfChunks(chunks: Iterable<Uint8Array>): string {
  const hash = createHash("sha256");
  for (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}
