// The interfaces through which all other code reaches objects, snapshots and commits. They speak only of ids and
// content, so a store is free to compress, split or pack what it holds. `tests/store/contract.ts` states the contract.

import type { BulkWriter } from "../disk/bulk-writer.ts";
import type { MuseError } from "../errors.ts";
import type { Commit, CommitNode } from "../model/commit.ts";
import type { Manifest, ManifestEdit } from "../model/manifest.ts";
import type { SnapshotRecord } from "../model/snapshot.ts";
import type { Task } from "../task.ts";
import type { Blobs } from "./blobs.ts";
import type { ChunkRef } from "./chunker.ts";

/** `default` is the format of Python Muse: a plain file for everything. */
export type StoreFormat = "default" | "compact";

export interface Store {
  readonly objects: ObjectStore;
  readonly snapshots: SnapshotStore;
  readonly commits: CommitStore;
  /** Null if the store has no packs. */
  readonly packs: PackUpkeep | null;
  /**
   * Resolves once all writes and removals so far would survive a power cut. Until then, only this instance is sure to
   * see them.
   */
  flush(task?: Task): Promise<void>;
  /** Gives up what was written since the last flush, if that frees space. */
  discard(): void;
}

/** A compact store for objects alone, as autosave and a hub keep. */
export interface ContentStore extends Pick<Store, "objects" | "flush" | "discard"> {
  readonly packs: PackUpkeep;
  readonly borrowing: Borrowing;
}

/** Lets a store use the chunks of another store's objects without copying them. The caller keeps those objects alive. */
export interface Borrowing {
  /** `content` is that of the other store's object. */
  borrow(objectId: string, content: Iterable<Buffer>): void;
  /** The objects that are still needed. */
  borrowedFrom(): Set<string>;
}

/** Work on packs that leaves every id as it is. Each step can be killed at any point, and can run beside any command. */
export interface PackUpkeep {
  /** Null unless enough has been written to be worth a repack. The text changes whenever the packs do. */
  backlog(): string | null;
  /** Rewrites packs with deltas. `recent` leaves those that are large and were repacked before, and any that is damaged. */
  repack(scope: "recent" | "all", task: Task): Promise<void>;
  /** Frees the chunks that no object uses. `worthwhile` leaves a pack alone if nearly all of it is in use. */
  dropUnusedChunks(extent: "worthwhile" | "all", task?: Task): Promise<void>;
  /** Reads every byte of the packs, and reports those that are damaged. `records` leaves out the packs of chunks. */
  check(scope: "records" | "all", task: Task): { file: string; error: MuseError }[];
}

/** What objects, snapshots and commits have in common. */
export interface Collection {
  has(id: string): boolean;
  /** Every stored id, in no particular order. */
  ids(): string[];
  /** When it was last stored, in milliseconds, or undefined if it is not stored. `gc` spares what is young. */
  storedAt(id: string): number | undefined;
  /** How many bytes removing all of these would free. */
  spaceUsed(ids: readonly string[]): number;
  /** Does nothing if it is not stored. */
  remove(id: string): void;
  /** An error that reports it as damaged, and tells the user where it is kept. */
  damaged(id: string, cause: string): MuseError;
}

/**
 * File contents by their hash. `has`, `size` and the reads treat the empty object as present even if it was never
 * stored, because Python Muse leaves it out when it imports. Methods that need an object throw if it is missing.
 */
export interface ObjectStore extends Collection, Blobs {
  /** The length of the content, or undefined if the object is missing. */
  sizeIfPresent(id: string): number | undefined;
  /**
   * The content, a part at a time. If it does not match the id, this throws before it yields the last part. Given a
   * buffer, it may read into that, and each part is then valid only until the next is asked for.
   */
  stream(id: string, buffer?: Buffer): Iterable<Buffer>;
  /** Opens the content for reading at any position, without checking it. Null if the object is not stored. */
  open(id: string): ObjectReader | null;
  /** Null unless the object is kept as content-defined chunks. */
  storedChunkList(id: string): readonly ChunkRef[] | null;
  /** Null if the store keeps no object as chunks. */
  readonly chunks: ChunkLookup | null;

  /**
   * Stores content and returns its id. Storing it again renews `storedAt`, to within an hour. `mode` holds the
   * permissions of the working file that it came from, so that a private file's content can stay private.
   */
  write(bytes: Uint8Array, mode?: number): string;
  /**
   * Like `write`, for one of many old versions that a repack is about to turn into deltas. It spends less on
   * compression.
   */
  writeForRepack(bytes: Uint8Array): string;
  /** Like `write`. It is done with each part before it asks for the next, and stores nothing if `parts` throws. */
  writeStream(parts: Iterable<Uint8Array>, mode?: number): string;
  /** Starts to take in objects from another repository. */
  startImport(options?: ImportOptions): ObjectImport;

  /** Protects an object that no commit names from the `gc` of Python Muse, which would delete it. */
  pin(id: string): void;
  /** Whether the object is stored and matches its id. If so, the next flush makes it durable, whoever wrote it. */
  confirm(id: string, task: Task): boolean;
  /** Throws if a reader could be given a damaged copy, or no copy. `remark` is added to the error's message. */
  verify(id: string, task: Task, remark?: string): void;
}

/** The chunks of all large objects, by id. A damaged chunk counts as missing. */
export interface ChunkLookup {
  has(id: string): boolean;
  read(id: string): Buffer | null;
}

export interface ObjectReader {
  /** The length of the content. */
  readonly size: number;
  /** Copies content from `position` to the start of `target`, and returns how much: at least one byte. */
  read(target: Uint8Array, position: number): number;
  close(): void;
}

export interface ImportOptions {
  /** No object becomes visible before it would survive a power cut. For a reader that will trust `has`. */
  readonly durable?: boolean;
  /** For a new, empty store, which may hand its writes to this. The caller finishes it before it reads any object. */
  readonly bulk?: BulkWriter;
}

/** `start-lost` means that the bytes kept from an earlier attempt are gone. */
export type ImportOutcome = "stored" | "mismatch" | "start-lost";

/** Takes in objects whose ids are only claimed. None is stored under an id that its content does not hash to. */
export interface ObjectImport {
  /** For each object whose transfer was cut short, how many bytes of it were kept. */
  offsets(): Record<string, number>;
  /** Takes a small object. False if it does not match its id. */
  add(id: string, bytes: Uint8Array): Promise<boolean>;
  /** Takes a large object from `offset` on. If `rest` throws, what has arrived is kept for the next attempt. */
  addStream(id: string, offset: number, rest: AsyncIterable<Uint8Array>): Promise<ImportOutcome>;
  /** Makes every object that was taken visible. Call it after the last one, also after a failure. */
  finish(): Promise<void>;
}

/** What snapshots and commits have in common. */
export interface RecordCollection extends Collection {
  /** The record's fields as they are stored, with no default filled in. Throws unless it is JSON and holds that id. */
  readFields(id: string): Record<string, unknown>;
}

export interface SnapshotOptions {
  readonly createdAt?: string;
  /** A stored snapshot that this one is likely to resemble, such as that of the commit's first parent. */
  readonly base?: string;
}

/** A snapshot as the edits that turn another into it. */
export interface StoredEdits {
  readonly base: string;
  readonly edits: readonly ManifestEdit[];
}

export interface SnapshotStore extends RecordCollection {
  /** May come from a cache. The empty snapshot can be read even if it was never stored. */
  read(id: string): Manifest;
  /** The snapshot's own record never comes from a cache. */
  readRecord(id: string): SnapshotRecord;
  /** Null unless it is stored as edits. This costs only as much as they are long, and never comes from a cache. */
  storedEdits(id: string): StoredEdits | null;
  /** Returns the id. A snapshot that is stored already keeps its time. */
  write(manifest: Manifest, options?: SnapshotOptions): string;
  /** Roughly when it was made, in milliseconds, found without reading the manifest. 0 if it is missing. */
  approximateTime(id: string): number;
  /** Whether another program, such as Python Muse, wrote it. */
  isForeign(id: string): boolean;
}

export interface CommitStore extends RecordCollection {
  /** Never comes from a cache, because `muse annotate` changes a commit and keeps its id. */
  read(id: string): Commit;
  /** May come from a cache. */
  node(id: string): CommitNode;
  /**
   * Stores the commits that are new, and returns their number. One that exists stays as it is, because its id does not
   * cover its author, kinds or annotations. `objects` are those that the commits introduce: if one is missing, this
   * throws and stores no commit.
   */
  add(commits: Iterable<Commit>, objects: Iterable<string>): number;
  /**
   * Makes the commit's `annotationRecord` exist. Undoing the annotation then restores that record. Were it removed, the
   * commit itself would go with it in the default format.
   */
  prepareAnnotation(id: string): Promise<void>;
}
