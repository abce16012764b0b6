/** One stretch of a file replaced by another. For a plugin whose other edits only describe, it is what `apply` uses. */
export interface Splice {
  readonly kind: "bytes";
  readonly offset: number;
  readonly removed: number;
  readonly inserted_base64: string;
}

export const isSplice = (edit: { readonly kind: string }): edit is Splice => edit.kind === "bytes";

export function spliceBetween(before: Uint8Array, after: Uint8Array): Splice {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;
  const inserted_base64 = Buffer.from(after.subarray(head, after.length - tail)).toString("base64");
  return { kind: "bytes", offset: head, removed: before.length - head - tail, inserted_base64 };
}

export function spliced(bytes: Uint8Array, splice: Splice | undefined): Uint8Array {
  if (splice === undefined) return bytes;
  const { offset, removed, inserted_base64 } = splice;
  const inserted = Buffer.from(inserted_base64, "base64");
  return Buffer.concat([bytes.subarray(0, offset), inserted, bytes.subarray(offset + removed)]);
}
