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
