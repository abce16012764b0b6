// Copies content between files and an object store.

import { createFile, createLink, writeAll } from "../disk/files.ts";
import type { FileReading } from "../disk/hash-file.ts";
import { modeOf, readAsObject } from "../disk/hash-file.ts";
import { HEADER_LINE_BYTES, isEscaped, linkTargetIn, MAX_STAND_IN_BYTES, startsWithHeader } from "../disk/stand-in.ts";
import type { Task } from "../task.ts";
import type { ChunkRef } from "./chunker.ts";
import { chunkListOf } from "./chunker.ts";
import type { ObjectStore } from "./store.ts";

const COPY_BYTES = 1 << 20;
const STREAM_BYTES = 1 << 18;

/** Hashes and stores a working file or link in one pass, so the object holds exactly the bytes that its id names. */
export function storeFile(objects: ObjectStore, path: string, task?: Task): FileReading {
  return readAsObject(path, (content, stats) =>
    Buffer.isBuffer(content)
      ? objects.write(content, modeOf(stats))
      : objects.writeStream(withProgress(content, stats.size, task), modeOf(stats)),
  );
}

function* withProgress(chunks: Iterable<Buffer>, size: number, task?: Task): Generator<Buffer> {
  let done = 0;
  for (const chunk of chunks) {
    yield chunk;
    done += chunk.length;
    task?.progress("Storing a large file", done, size);
  }
}

/** One buffer serves every copy on a thread, because a fresh one for each file would set off full collections. */
let copyBuffer: Buffer | undefined;

export interface Destination {
  /** A path at which nothing exists yet. */
  readonly file: string;
  readonly mode: number;
  /** If false, a link is written as its stand-in. */
  readonly allowsLink: boolean;
}

/**
 * Writes an object as a new file or link, and returns true for a link. It is checked on the way, so damaged content
 * never reaches a working tree.
 */
export function extractFile(objects: ObjectStore, id: string, to: Destination, task?: Task): boolean {
  copyBuffer ??= Buffer.allocUnsafeSlow(COPY_BYTES);
  const parts = objects.stream(id, copyBuffer)[Symbol.iterator]();
  try {
    const first = parts.next();
    const start = first.done ? Buffer.alloc(0) : first.value;
    const target = to.allowsLink ? linkTargetIn(start) : null;
    if (target !== null && createLink(to.file, target)) return true;
    createFile(to.file, to.mode, (fd) => {
      writeAll(fd, isEscaped(start) ? start.subarray(HEADER_LINE_BYTES) : start);
      for (let part = parts.next(); !part.done; part = parts.next()) {
        task?.throwIfCancelled();
        writeAll(fd, part.value);
      }
    });
    return false;
  } finally {
    parts.return?.();
  }
}

/** An object as other programs take it: a file's bytes, or a link's target. */
export interface Exported {
  readonly isLink: boolean;
  readonly size: number;
  content(): Iterable<Buffer>;
}

export function exported(objects: ObjectStore, id: string): Exported {
  const size = objects.size(id);
  const start = readRange(objects, id, 0, Math.min(size, MAX_STAND_IN_BYTES + 1)) ?? Buffer.alloc(0);
  const headerBytes = startsWithHeader(start) ? HEADER_LINE_BYTES : 0;
  return {
    isLink: linkTargetIn(start) !== null,
    size: size - headerBytes,
    *content() {
      let skipped = headerBytes;
      for (const part of objects.stream(id)) {
        yield part.subarray(skipped);
        skipped = 0;
      }
    },
  };
}

/** An object's content, not checked against its id. For readers that may stop early, or that check it themselves. */
export function* uncheckedStream(objects: ObjectStore, id: string): Generator<Buffer> {
  // `size` throws for a missing object.
  const reader = objects.size(id) === 0 ? null : objects.open(id);
  if (reader === null) return;
  try {
    for (let position = 0; position < reader.size; ) {
      const buffer = Buffer.allocUnsafe(Math.min(STREAM_BYTES, reader.size - position));
      const length = reader.read(buffer, position);
      position += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    reader.close();
  }
}

/** A stretch of an object, not checked. Null if the object is missing or too short. */
export function readRange(objects: ObjectStore, id: string, position: number, size: number): Buffer | null {
  const reader = objects.open(id);
  try {
    if (reader === null || position + size > reader.size) return null;
    const bytes = Buffer.allocUnsafe(size);
    for (let done = 0; done < size; ) done += reader.read(bytes.subarray(done), position + done);
    return bytes;
  } finally {
    reader?.close();
  }
}

export function* cancellable(parts: Iterable<Buffer>, task: Task | undefined): Generator<Buffer> {
  for (const bytes of parts) {
    task?.throwIfCancelled();
    yield bytes;
  }
}

/** The content-defined chunks of an object. Unless the store keeps it so, all of it has to be read. */
export function chunkListFor(objects: ObjectStore, id: string, task?: Task): readonly ChunkRef[] {
  return objects.storedChunkList(id) ?? chunkListOf(cancellable(objects.stream(id), task));
}
