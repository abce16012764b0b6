import { linkTargetIn, MAX_STAND_IN_BYTES, objectOfFile } from "../disk/stand-in.ts";
import { hashOf } from "../model/ids.ts";

/** Content by id, for work that holds whole files in memory. */
export interface Blobs {
  size(id: string): number;
  read(id: string): Buffer;
  write(bytes: Uint8Array): string;
}

/** Blobs for a trial run: what is written stays in memory. */
export class ScratchBlobs implements Blobs {
  readonly #written = new Map<string, Buffer>();

  constructor(private readonly stored: Blobs) {}

  size(id: string): number {
    return this.#written.get(id)?.length ?? this.stored.size(id);
  }

  read(id: string): Buffer {
    return this.#written.get(id) ?? this.stored.read(id);
  }

  write(bytes: Uint8Array): string {
    const id = hashOf(bytes);
    this.#written.set(id, Buffer.from(bytes));
    return id;
  }
}

/** Null unless the object stands for a symlink. */
export function linkTargetOf(blobs: Blobs, id: string): Buffer | null {
  return blobs.size(id) <= MAX_STAND_IN_BYTES ? linkTargetIn(blobs.read(id)) : null;
}

export const isLink = (blobs: Blobs, entry: { readonly id: string } | null) =>
  entry !== null && linkTargetOf(blobs, entry.id) !== null;

export function writeFileContent(blobs: Blobs, content: Uint8Array): string {
  return blobs.write(objectOfFile(Buffer.from(content.buffer, content.byteOffset, content.length)));
}
