import type * as z from "zod";
import { parseJson } from "../../core/disk/documents.ts";
import { hashOf } from "../../core/model/ids.ts";

export interface NewRecord {
  readonly collection: string;
  readonly key: string;
  readonly text: string;
}

/**
 * Everything that a hub stores besides blobs: texts by collection and key, both of which are safe as file names. A
 * write is durable when it resolves, and every process on the same storage sees it from then on.
 */
export interface RecordStore {
  get(collection: string, key: string): Promise<string | null>;
  list(collection: string): Promise<string[]>;
  /** Compare-and-swap, where null is no record. False if the record is not `before`. */
  swap(collection: string, key: string, before: string | null, after: string | null): Promise<boolean>;
  /**
   * Adds records that never change. One that exists is left as it is. No record becomes visible before those listed
   * ahead of it.
   */
  add(records: readonly NewRecord[]): Promise<void>;
  close(): Promise<void>;
}

/** A collection of typed records, under any names. */
export class Table<Row> {
  constructor(
    private readonly records: RecordStore,
    private readonly collection: string,
    private readonly schema: z.ZodType<Row>,
  ) {}

  async get(name: string): Promise<Row | null> {
    const text = await this.records.get(this.collection, keyOf(name));
    return text === null ? null : this.#parse(text);
  }

  async list(): Promise<Row[]> {
    return (await this.records.list(this.collection)).map((text) => this.#parse(text));
  }

  /** False if the name is taken. */
  create(name: string, row: Row): Promise<boolean> {
    return this.records.swap(this.collection, keyOf(name), null, JSON.stringify(row));
  }

  /** Leaves those that exist as they are. */
  addAll(rows: readonly Row[], nameOf: (row: Row) => string): Promise<void> {
    const { collection } = this;
    return this.records.add(rows.map((row) => ({ collection, key: keyOf(nameOf(row)), text: JSON.stringify(row) })));
  }

  /** Updates a row by compare-and-swap. `change` runs again whenever another writer got in first. */
  async update<Next extends Row | null>(
    name: string,
    change: (row: Row | null) => Next | Promise<Next>,
  ): Promise<Next> {
    const key = keyOf(name);
    for (;;) {
      const before = await this.records.get(this.collection, key);
      const row = await change(before === null ? null : this.#parse(before));
      const after = row === null ? null : JSON.stringify(row);
      if (after === before || (await this.records.swap(this.collection, key, before, after))) return row;
    }
  }

  #parse(text: string): Row {
    return parseJson(text, this.schema, `A record in ${this.collection}`);
  }
}

function keyOf(name: string): string {
  return /^[a-z0-9-]{1,128}$/.test(name) ? name : `_${hashOf(name)}`;
}
